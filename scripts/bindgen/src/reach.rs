//! Finds the functions that a program can reach only through certain others.
//!
//! A call through a table names no function, so the graph comes from the linker's relocations: code names the data that
//! it uses, and a vtable names its methods. The format is in WebAssembly's tool-conventions, `Linking.md`.

use std::collections::{BTreeMap, HashMap, HashSet};

use anyhow::{Result, ensure};
use wasmparser::{
    ExternalKind, KnownCustom, Linking, Parser, Payload, RelocationEntry, RelocationType, SymbolInfo, TypeRef,
};

use crate::order::function_names;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Item {
    /// The exports, and data that belongs to no symbol.
    Root,
    Function(usize),
    /// By its place in the file.
    Data(usize),
}

/// The names of the functions whose own names begin with `entry`, and of those that only they lead to.
pub fn only_behind(wasm: &[u8], entry: &str) -> Result<HashSet<String>> {
    let Graph { mut uses, names } = Graph::of(wasm)?;
    let is_entry = |item| matches!(item, Item::Function(it) if names.get(&it).is_some_and(|it| it.starts_with(entry)));
    ensure!(names.keys().any(|&index| is_entry(Item::Function(index))), "the program has no function {entry}");
    let (mut reached, mut pending) = (HashSet::new(), vec![Item::Root]);
    while let Some(item) = pending.pop() {
        if !is_entry(item) && reached.insert(item) {
            pending.extend(uses.remove(&item).unwrap_or_default());
        }
    }
    // Two functions may share a name.
    let needed = names.iter().filter(|(index, _)| reached.contains(&Item::Function(**index)));
    let needed: HashSet<_> = needed.map(|(_, name)| name).collect();
    Ok(names.values().filter(|name| !needed.contains(name)).cloned().collect())
}

#[derive(Default)]
struct Graph {
    uses: HashMap<Item, Vec<Item>>,
    /// By a function's index, as wasm-bindgen writes them.
    names: HashMap<usize, String>,
}

impl Graph {
    fn of(wasm: &[u8]) -> Result<Self> {
        let (mut graph, mut function_count) = (Self::default(), 0);
        // All places are in the file. Each item lies from its key to the place beside it.
        let (mut items, mut section_starts, mut segment_starts) = (BTreeMap::new(), Vec::new(), Vec::new());
        let (mut symbols, mut relocations) = (Vec::new(), Vec::<(usize, RelocationEntry)>::new());
        for payload in Parser::new(0).parse_all(wasm) {
            let payload = payload?;
            section_starts.extend(payload.as_section().map(|(_, range)| range.start));
            match payload {
                Payload::ImportSection(imports) => {
                    for import in imports.into_imports() {
                        function_count += usize::from(matches!(import?.ty, TypeRef::Func(_)));
                    }
                }
                Payload::ExportSection(exports) => {
                    for export in exports {
                        let function = Some(export?).filter(|export| export.kind == ExternalKind::Func);
                        graph
                            .uses
                            .entry(Item::Root)
                            .or_default()
                            .extend(function.map(|it| Item::Function(it.index as _)));
                    }
                }
                Payload::CodeSectionEntry(body) => {
                    items.insert(body.range().start, (body.range().end, Item::Function(function_count)));
                    function_count += 1;
                }
                Payload::DataSection(segments) => {
                    for segment in segments {
                        segment_starts.push(segment.map(|it| it.range.end - it.data.len())?);
                    }
                }
                Payload::CustomSection(section) => {
                    let demangled = |(index, name)| (index, rustc_demangle::demangle(name).to_string());
                    graph.names.extend(function_names(&section)?.into_iter().map(demangled));
                    match section.as_known() {
                        KnownCustom::Linking(parts) => {
                            for part in parts {
                                if let Linking::SymbolTable(table) = part? {
                                    symbols = table.into_iter().collect::<Result<_, _>>()?;
                                }
                            }
                        }
                        KnownCustom::Reloc(list) => {
                            for entry in list.entries() {
                                relocations.push((section_starts[list.section_index() as usize], entry?));
                            }
                        }
                        _ => {}
                    }
                }
                _ => {}
            }
        }
        ensure!(!relocations.is_empty(), "the program was linked without --emit-relocs");

        let item_of = |symbol| match symbol {
            SymbolInfo::Func { index, .. } => Some(Item::Function(index as usize)),
            SymbolInfo::Data { symbol: Some(data), .. } if data.size > 0 => {
                let start = segment_starts.get(data.index as usize)? + data.offset as usize;
                items.insert(start, (start + data.size as usize, Item::Data(start)));
                Some(Item::Data(start))
            }
            _ => None,
        };
        let symbols: Vec<_> = symbols.into_iter().map(item_of).collect();
        for (section_start, entry) in relocations.into_iter().filter(|(_, it)| it.ty != RelocationType::TypeIndexLeb) {
            let place = section_start + entry.offset as usize;
            let user = items.range(..=place).next_back().filter(|(_, (end, _))| place < *end);
            let user = user.map_or(Item::Root, |(_, &(_, item))| item);
            graph.uses.entry(user).or_default().extend(symbols[entry.index as usize]);
        }
        Ok(graph)
    }
}
