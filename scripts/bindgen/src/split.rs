//! Splits one wasm program into two modules, so that the second can be downloaded later.
//!
//! The first keeps all data and state. Where it called a function that has moved, it now calls through a table. The second
//! imports what it needs from the first, under the module name `first`, and fills that table as it is instantiated.

use std::collections::HashSet;

use anyhow::{Result, ensure};
use walrus::ir::Value;
use walrus::passes::gc;
use walrus::{
    ConstExpr, ElementItems, ElementKind, ExportItem, FunctionBuilder, FunctionId, FunctionKind, GlobalKind,
    ImportKind, ImportedFunction, Module, RefType, TableId,
};

const FIRST: &str = "first";

/// The second module gets the functions whose names `leaves` accepts, and those that only they call. `prefix` begins the
/// name of each thing that the first module exports for it.
pub fn split(whole: &[u8], prefix: &str, leaves: &dyn Fn(&str) -> bool) -> Result<[Vec<u8>; 2]> {
    // Both copies number their items alike, which is how an import finds its export.
    let (mut first, mut second) = (Module::from_buffer(whole)?, Module::from_buffer(whole)?);
    let [leaving, arriving] = [&first, &second].map(|module| functions_of(module, leaves));
    ensure!(!leaving.is_empty(), "the program has no function to split off");
    let slots = leaving.len() as u64;
    let [calls, entries] =
        [&mut first, &mut second].map(|module| module.tables.add_local(false, slots, Some(slots), RefType::FUNCREF));

    (0..).zip(&leaving).for_each(|(slot, &function)| call_through(&mut first, function, calls, slot));
    // The browser's functions stay with the first module, which is the one that wasm-bindgen's script supplies.
    let imported = first.funcs.iter().filter(|it| matches!(it.kind, FunctionKind::Import(_))).map(|it| it.id().into());
    export(Vec::from_iter(imported.chain(state_of(&first))), prefix, &mut first);
    gc::run(&mut first);
    let leaving: HashSet<_> = leaving.into_iter().collect();
    let staying: Vec<_> = first.funcs.iter_local().map(|(id, _)| id).filter(|id| !leaving.contains(id)).collect();
    export(staying.into_iter().map(Into::into).collect(), prefix, &mut first);

    import_from(&first, prefix, &mut second);
    let offset = ConstExpr::Value(Value::I32(0));
    second.elements.add(ElementKind::Active { table: entries, offset }, ElementItems::Functions(arriving));
    gc::run(&mut second);

    let needed: HashSet<_> = second.imports.iter().map(|import| &import.name).collect();
    let unneeded = first.exports.iter().filter(|it| it.name.starts_with(prefix) && !needed.contains(&it.name));
    Vec::from_iter(unneeded.map(|it| it.id())).into_iter().for_each(|id| first.exports.delete(id));
    Ok([first.emit_wasm(), second.emit_wasm()])
}

fn functions_of(module: &Module, leaves: &dyn Fn(&str) -> bool) -> Vec<FunctionId> {
    let local = module.funcs.iter_local().map(|(id, _)| id);
    local.filter(|&id| module.funcs.get(id).name.as_deref().is_some_and(leaves)).collect()
}

/// Replaces a function's body with a call of what a table holds.
fn call_through(module: &mut Module, function: FunctionId, table: TableId, slot: i32) {
    let signature = module.funcs.get(function).ty();
    let (parameters, results) = (module.types.params(signature).to_vec(), module.types.results(signature).to_vec());
    let arguments: Vec<_> = parameters.iter().map(|&kind| module.locals.add(kind)).collect();
    let mut builder = FunctionBuilder::new(&mut module.types, &parameters, &results);
    let mut body = builder.func_body();
    arguments.iter().for_each(|&argument| _ = body.local_get(argument));
    body.i32_const(slot).call_indirect(signature, table);
    module.funcs.get_mut(function).kind = FunctionKind::Local(builder.local_func(arguments));
}

fn state_of(module: &Module) -> impl Iterator<Item = ExportItem> {
    let memories = module.memories.iter().map(|it| it.id().into());
    memories.chain(module.tables.iter().map(|it| it.id().into())).chain(module.globals.iter().map(|it| it.id().into()))
}

fn shared_name(prefix: &str, item: ExportItem) -> String {
    match item {
        ExportItem::Function(id) => format!("{prefix}f{}", id.index()),
        ExportItem::Table(id) => format!("{prefix}t{}", id.index()),
        ExportItem::Memory(id) => format!("{prefix}m{}", id.index()),
        ExportItem::Global(id) => format!("{prefix}g{}", id.index()),
        ExportItem::Tag(id) => format!("{prefix}e{}", id.index()),
    }
}

fn export(items: Vec<ExportItem>, prefix: &str, module: &mut Module) {
    items.into_iter().for_each(|item| _ = module.exports.add(&shared_name(prefix, item), item));
}

/// Leaves `second` with code alone, and makes an import of all that `first` shares.
fn import_from(first: &Module, prefix: &str, second: &mut Module) {
    second.start = None;
    Vec::from_iter(second.imports.iter().map(|it| it.id())).into_iter().for_each(|id| second.imports.delete(id));
    Vec::from_iter(second.exports.iter().map(|it| it.id())).into_iter().for_each(|id| second.exports.delete(id));
    Vec::from_iter(second.data.iter().map(|it| it.id())).into_iter().for_each(|id| second.data.delete(id));
    Vec::from_iter(second.elements.iter().map(|it| it.id())).into_iter().for_each(|id| second.elements.delete(id));
    second.memories.iter_mut().for_each(|memory| memory.data_segments.clear());
    second.tables.iter_mut().for_each(|table| table.elem_segments.clear());

    let shared: HashSet<_> = first.exports.iter().map(|export| &export.name).collect();
    for item in Vec::from_iter(second.funcs.iter().map(|it| it.id().into()).chain(state_of(second))) {
        let name = shared_name(prefix, item);
        let mut import = |kind: ImportKind| second.imports.add(FIRST, &name, kind);
        match item {
            _ if !shared.contains(&name) => {}
            ExportItem::Function(id) => {
                let (import, ty) = (import(id.into()), second.funcs.get(id).ty());
                second.funcs.get_mut(id).kind = FunctionKind::Import(ImportedFunction { import, ty });
            }
            ExportItem::Table(id) => second.tables.get_mut(id).import = Some(import(id.into())),
            ExportItem::Memory(id) => second.memories.get_mut(id).import = Some(import(id.into())),
            ExportItem::Global(id) => second.globals.get_mut(id).kind = GlobalKind::Import(import(id.into())),
            // A program that aborts on a panic has none.
            ExportItem::Tag(_) => {}
        }
    }
}
