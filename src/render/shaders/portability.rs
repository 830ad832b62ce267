//! Translates the shaders as Firefox and the WebGL2 fallback do, and refuses what is known to break in the languages of
//! Metal, Direct3D and WebGL2, or in Safari's own compiler. `docs/devices.md` gives the source of each rule.

use naga::back::{glsl, hlsl, msl, pipeline_constants};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{
    AddressSpace, BinaryOperator, Binding, Block, BuiltIn, Expression, Function, Handle, Module, ShaderStage,
    Statement, TypeInner, VectorSize,
};

use super::variants::{programs, variants_of, without_comments};
use super::{assemble, read_file};

/// Those that only WebGPU runs: WebGL2 has no storage buffers, and gives a texture one sampler.
const NOT_IN_WEBGL: [&str; 2] = ["own_corner", "PROBES_VOXELS"];

fn faults_of(source: &str) -> Vec<String> {
    let module = match naga::front::wgsl::parse_str(source) {
        Ok(module) => module,
        Err(error) => return vec![error.emit_to_string(source)],
    };
    let info = match Validator::new(ValidationFlags::all(), Capabilities::default()).validate(&module) {
        Ok(info) => info,
        Err(error) => return vec![error.emit_to_string(source)],
    };
    let mut faults = faults_in_text(&without_comments(source));
    faults.extend(faults_in_module(&module).map(String::from));
    for function in module.functions.iter().map(|(_, it)| it).chain(module.entry_points.iter().map(|it| &it.function)) {
        let name = function.name.as_deref().unwrap_or_default();
        faults.extend(faults_in_function(&module, function).map(|fault| format!("{name}: {fault}")));
    }
    faults.extend(translate(source, &module, &info).err().map(|error| error.to_string()));
    faults
}

fn faults_in_text(code: &str) -> Vec<String> {
    let rules = [
        ("@diagnostic", "Safari refuses @diagnostic on a function: use the directive"),
        ("alias ", "Safari builds an array wrongly through an alias"),
    ];
    rules.into_iter().filter(|(text, _)| code.contains(text)).map(|(_, fault)| fault.into()).collect()
}

fn faults_in_module(module: &Module) -> impl Iterator<Item = &'static str> {
    let kind = |handle: Handle<naga::Type>| &module.types[handle].inner;
    let uniforms = || {
        module.global_variables.iter().filter(|(_, it)| it.space == AddressSpace::Uniform).map(|(_, it)| kind(it.ty))
    };
    let members =
        |kind: &TypeInner| if let TypeInner::Struct { members, .. } = kind { members.clone() } else { Vec::new() };
    let is_narrow_matrix =
        |handle| matches!(kind(handle), TypeInner::Matrix { rows: VectorSize::Bi | VectorSize::Tri, .. });
    let arguments = module.functions.iter().flat_map(|(_, function)| &function.arguments);
    let mut passed = arguments.flat_map(|argument| members(kind(argument.ty)));
    let rules = [
        (uniforms().any(|kind| members(kind).is_empty()), "Safari needs each uniform to be a struct"),
        (
            uniforms().flat_map(members).any(|it| is_narrow_matrix(it.ty)),
            "WebGL2 and Safari misplace a uniform's matrix of two or three rows",
        ),
        (
            module.constants.iter().any(|(_, it)| matches!(kind(it.ty), TypeInner::Matrix { .. })),
            "Metal refuses a constant matrix",
        ),
        (
            passed.any(|it| it.binding == Some(Binding::BuiltIn(BuiltIn::NumWorkGroups))),
            "naga's HLSL gets num_workgroups wrong outside an entry point",
        ),
    ];
    rules.into_iter().filter_map(|(is_broken, fault)| is_broken.then_some(fault))
}

fn faults_in_function(module: &Module, function: &Function) -> impl Iterator<Item = &'static str> {
    let is_bare_logic = |handle: &Handle<Expression>| {
        !function.named_expressions.contains_key(handle)
            && matches!(
                function.expressions[*handle],
                Expression::Binary { op: BinaryOperator::And | BinaryOperator::InclusiveOr, .. }
            )
    };
    let takes_booleans = |kind: &TypeInner, place: usize| {
        let part = match kind {
            TypeInner::Struct { members, .. } => members[place].ty,
            TypeInner::Array { base, .. } => *base,
            _ => return false,
        };
        module.types[part].inner == TypeInner::Scalar(naga::Scalar::BOOL)
    };
    let narrows = function.expressions.iter().any(|(_, expression)| match expression {
        Expression::Compose { ty, components } => components
            .iter()
            .enumerate()
            .any(|(place, part)| is_bare_logic(part) && takes_booleans(&module.types[*ty].inner, place)),
        _ => false,
    });
    let statements = statements_of(&function.body);
    let rules = [
        (
            statements.iter().any(|it| branches_on_uniforms_alone(module, function, it)),
            "lavapipe compiles anew for each value of a uniform that alone decides a branch: use select",
        ),
        (narrows, "Metal refuses & or | of booleans in a constructor: name it with let"),
        (
            statements.iter().any(|it| tests_its_own_let(function, it)),
            "naga's HLSL and GLSL mistranslate a `break if` that reads a let of its own loop",
        ),
    ];
    rules.into_iter().filter_map(|(is_broken, fault)| is_broken.then_some(fault))
}

/// With those that are nested in them.
fn statements_of(block: &Block) -> Vec<&Statement> {
    block.iter().chain(block.iter().flat_map(blocks_of).flat_map(statements_of)).collect()
}

fn blocks_of(statement: &Statement) -> Vec<&Block> {
    match statement {
        Statement::Block(block) => vec![block],
        Statement::If { accept, reject, .. } => vec![accept, reject],
        Statement::Switch { cases, .. } => cases.iter().map(|case| &case.body).collect(),
        Statement::Loop { body, continuing, .. } => vec![body, continuing],
        _ => Vec::new(),
    }
}

fn tests_its_own_let(function: &Function, statement: &Statement) -> bool {
    let Statement::Loop { body, break_if: Some(test), .. } = statement else { return false };
    let parts = parts_of(function, *test);
    body.iter().any(|statement| match statement {
        Statement::Emit(range) => range.clone().any(|emitted| parts.contains(&emitted)),
        Statement::Call { result: Some(result), .. } => parts.contains(result),
        _ => false,
    })
}

fn branches_on_uniforms_alone(module: &Module, function: &Function, statement: &Statement) -> bool {
    let Statement::If { condition, .. } = statement else { return false };
    let parts = parts_of(function, *condition);
    let leaves =
        || parts.iter().filter(|&&part| parts_of(function, part).len() == 1).map(|&it| &function.expressions[it]);
    let is_uniform = |leaf: &Expression| match leaf {
        Expression::GlobalVariable(it) => module.global_variables[*it].space == AddressSpace::Uniform,
        _ => false,
    };
    leaves().any(is_uniform)
        && leaves().all(|leaf| is_uniform(leaf) || matches!(leaf, Expression::Literal(_) | Expression::Constant(_)))
}

/// An expression, and all that it is made of.
fn parts_of(function: &Function, handle: Handle<Expression>) -> Vec<Handle<Expression>> {
    let operands = match function.expressions[handle] {
        Expression::Binary { left, right, .. } => vec![left, right],
        Expression::Unary { expr, .. } | Expression::As { expr, .. } => vec![expr],
        Expression::AccessIndex { base, .. } | Expression::Swizzle { vector: base, .. } => vec![base],
        Expression::Access { base, index } => vec![base, index],
        Expression::Select { condition, accept, reject } => vec![condition, accept, reject],
        Expression::Relational { argument, .. } | Expression::Load { pointer: argument } => vec![argument],
        Expression::Math { arg, arg1, arg2, arg3, .. } => [Some(arg), arg1, arg2, arg3].into_iter().flatten().collect(),
        _ => Vec::new(),
    };
    std::iter::once(handle).chain(operands.into_iter().flat_map(|operand| parts_of(function, operand))).collect()
}

fn translate(source: &str, module: &Module, info: &ModuleInfo) -> Result<(), Box<dyn std::error::Error>> {
    let metal = msl::Options { lang_version: (2, 3), ..Default::default() };
    let (_, translated) = msl::write_string(module, info, &metal, &Default::default())?;
    translated.entry_point_names.into_iter().try_for_each(|name| name.map(drop))?;
    let (direct3d, every_entry) = (hlsl::Options::default(), Default::default());
    let translated = hlsl::Writer::new(&mut String::new(), &direct3d, &every_entry).write(module, info, None)?;
    translated.entry_point_names.into_iter().try_for_each(|name| name.map(drop))?;

    let is_in_webgl = |entry: &&naga::EntryPoint| {
        let excludes = |name: &&str| entry.name == *name || source.contains(&format!("{name} = true"));
        entry.stage != ShaderStage::Compute && !NOT_IN_WEBGL.iter().any(excludes)
    };
    for entry in module.entry_points.iter().filter(is_in_webgl) {
        let (module, info) =
            pipeline_constants::process_overrides(module, info, Some((entry.stage, &entry.name)), &Default::default())?;
        let webgl =
            glsl::Options { version: glsl::Version::Embedded { version: 300, is_webgl: true }, ..Default::default() };
        let pipeline =
            glsl::PipelineOptions { shader_stage: entry.stage, entry_point: entry.name.clone(), multiview: None };
        let mut text = String::new();
        glsl::Writer::new(&mut text, &module, &info, &webgl, &pipeline, Default::default())?.write()?;
        if text.contains("](") {
            return Err("some phones' drivers refuse an array's constructor in WebGL2".into());
        }
    }
    Ok(())
}

#[test]
fn every_shader_translates_to_msl_hlsl_and_glsl_es_with_nothing_that_is_known_to_break() {
    for program in programs() {
        for options in variants_of(program, &read_file) {
            let faults = faults_of(&assemble(program, &options, &read_file).unwrap());
            let switched_on = Vec::from_iter(options.0.iter().filter(|flag| flag.is_on).map(|flag| flag.full_name()));
            assert!(faults.is_empty(), "{program} with {switched_on:?}:\n{}", faults.join("\n"));
        }
    }
}

#[test]
fn each_construct_that_is_known_to_break_is_refused() {
    let cases = [
        ("@diagnostic(off, derivative_uniformity) fn f() {}", "@diagnostic"),
        ("struct S { a: bool } fn f(a: bool, b: bool) -> S { return S(a & b); }", "booleans"),
        ("fn f(a: bool, b: bool) -> bool { return array(a | b, a)[u32(a)]; }", "booleans"),
        ("fn f() { var a = 0; loop { a++; let b = a * 2; continuing { break if b > 9; } } }", "break if"),
        (
            "struct S { a: f32 } @group(0) @binding(0) var<uniform> s: S; fn f() { if s.a > 0.0 { return; } }",
            "lavapipe",
        ),
        ("alias Pair = array<f32, 2>;", "alias"),
        ("@group(0) @binding(0) var<uniform> a: vec3f;", "struct"),
        ("struct S { a: mat3x2f } @group(0) @binding(0) var<uniform> a: S;", "rows"),
        ("const A = mat2x2f(1.0, 0.0, 0.0, 1.0);", "constant matrix"),
        ("struct S { @builtin(num_workgroups) a: vec3u } fn f(s: S) {}", "num_workgroups"),
        (
            "@vertex fn f(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f { return array(vec4f(f32(i)), vec4f())[i]; }",
            "phones",
        ),
    ];
    for (source, word) in cases {
        let faults = faults_of(source);
        assert!(matches!(&faults[..], [fault] if fault.contains(word)), "{source}: {faults:?}");
    }
    assert_eq!(
        faults_of("struct S { a: bool } fn f(a: bool, b: bool) -> S { let both = a & b; return S(both); }"),
        [""; 0]
    );
}
