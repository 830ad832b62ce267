//! Orders a module's functions by name, and drops the names and the linker's records.
//!
//! The copies of a generic function then lie within gzip's window of 32 kB, which saves a tenth of the download.

use std::collections::HashMap;
use std::convert::Infallible;

use anyhow::Result;
use wasm_encoder::reencode::{Error, Reencode};
use wasm_encoder::{CodeSection, FunctionSection, Module};
use wasmparser::{
    CodeSectionReader, CustomSectionReader, FunctionSectionReader, KnownCustom, Name, Parser, Payload, TypeRef,
};

pub fn by_name(wasm: &[u8]) -> Result<Vec<u8>> {
    let mut module = Module::new();
    Order::of(wasm)?.parse_core_module(&mut module, Parser::new(0), wasm)?;
    Ok(module.finish())
}

struct Order {
    /// By a function's old index. Imported ones come first, and keep theirs.
    new_indices: Vec<u32>,
    /// For each place among the module's own functions, the old place of the one that goes there.
    old_places: Vec<usize>,
}

impl Order {
    fn of(wasm: &[u8]) -> Result<Self> {
        let (mut import_count, mut own_count, mut names) = (0, 0, HashMap::new());
        for payload in Parser::new(0).parse_all(wasm) {
            match payload? {
                Payload::ImportSection(imports) => {
                    for import in imports.into_imports() {
                        import_count += usize::from(matches!(import?.ty, TypeRef::Func(_)));
                    }
                }
                Payload::FunctionSection(functions) => own_count = functions.count() as usize,
                Payload::CustomSection(section) => names.extend(function_names(&section)?),
                _ => {}
            }
        }
        let mut old_places = Vec::from_iter(0..own_count);
        old_places.sort_by_key(|place| names.get(&(import_count + place)));
        let mut new_indices = Vec::from_iter(0..(import_count + own_count) as u32);
        for (new, old) in old_places.iter().enumerate() {
            new_indices[import_count + old] = (import_count + new) as u32;
        }
        Ok(Self { new_indices, old_places })
    }
}

/// By index. Only the name section has any.
pub fn function_names<'a>(section: &CustomSectionReader<'a>) -> Result<Vec<(usize, &'a str)>> {
    let KnownCustom::Name(parts) = section.as_known() else { return Ok(Vec::new()) };
    for part in parts {
        if let Name::Function(names) = part? {
            return names.into_iter().map(|naming| Ok(naming.map(|it| (it.index as usize, it.name))?)).collect();
        }
    }
    Ok(Vec::new())
}

impl Reencode for Order {
    type Error = Infallible;

    fn function_index(&mut self, old: u32) -> Result<u32, Error> {
        Ok(self.new_indices[old as usize])
    }

    fn parse_function_section(&mut self, new: &mut FunctionSection, old: FunctionSectionReader) -> Result<(), Error> {
        let types = old.into_iter().collect::<Result<Vec<_>, _>>()?;
        self.old_places.iter().for_each(|&place| _ = new.function(types[place]));
        Ok(())
    }

    fn parse_code_section(&mut self, new: &mut CodeSection, old: CodeSectionReader) -> Result<(), Error> {
        let bodies = old.into_iter().collect::<Result<Vec<_>, _>>()?;
        self.old_places.clone().into_iter().try_for_each(|place| self.parse_function_body(new, bodies[place].clone()))
    }

    fn parse_custom_section(&mut self, module: &mut Module, section: CustomSectionReader) -> Result<(), Error> {
        if !["name", "linking", "reloc"].contains(&section.name().split('.').next().unwrap_or_default()) {
            module.section(&self.custom_section(section)?);
        }
        Ok(())
    }
}
