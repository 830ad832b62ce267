//! Lists the shader programs and their variants for tests, and checks what must hold for the sources of them all.

use std::borrow::Cow;
use std::collections::BTreeSet;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::preprocess::{ReadFile, preprocess};
use super::{FILES, Options, assemble, read_file};

/// The files that no other file includes or instantiates.
pub fn programs() -> impl Iterator<Item = &'static str> {
    let directives = || FILES.iter().flat_map(|(_, text)| text.lines()).filter(|line| line.trim().starts_with('#'));
    let is_included = move |name| directives().any(|line| line.split_whitespace().nth(1) == Some(name));
    FILES.iter().map(|(name, _)| *name).filter(move |name| !is_included(*name))
}

pub fn without_comments(source: &str) -> String {
    source.lines().map(|line| line.split("//").next().unwrap_or_default()).collect::<Vec<_>>().join("\n")
}

/// The names in capitals, after any prefix, that a program uses in any branch and does not declare.
fn options_of(program: &str, read: ReadFile) -> Vec<&'static str> {
    let with_all_branches = |file: &str| {
        let directives = ["#if", "#elif", "#else", "#endif"];
        Some(directives.iter().fold(read(file)?, |text, directive| text.replace(directive, "").into()))
    };
    let source = without_comments(&preprocess(program, &with_all_branches, &|_| None).unwrap());
    let words = Vec::from_iter(source.split(|it: char| !it.is_alphanumeric() && it != '_').filter(|it| !it.is_empty()));
    let constants = BTreeSet::from_iter(words.windows(2).filter(|pair| pair[0] == "const").map(|pair| pair[1]));
    let is_option = |word: &&str| {
        let name = word.trim_start_matches(|it: char| it.is_lowercase() || it == '_');
        name.len() > 2
            && name.starts_with(char::is_uppercase)
            && name.to_uppercase() == name
            && !constants.contains(word)
    };
    let options = BTreeSet::from_iter(words.iter().copied().filter(is_option));
    options.into_iter().map(|name| &*name.to_owned().leak()).collect()
}

pub fn variants_of(program: &str, read: ReadFile) -> Vec<Options> {
    let names = options_of(program, read);
    combinations(names.len()).into_iter().map(|values| Options::flags(names.iter().copied().zip(values))).collect()
}

/// Every combination of a few options. Of many: none, all, and random sets until each two options have
/// been met in all their four states.
fn combinations(count: usize) -> Vec<Vec<bool>> {
    if count <= 4 {
        return (0..1 << count).map(|bits| (0..count).map(|bit| bits >> bit & 1 == 1).collect()).collect();
    }
    let mut sets = vec![vec![false; count], vec![true; count]];
    let mut random = SmallRng::seed_from_u64(1);
    for (a, b) in (0..count).flat_map(|a| (0..a).map(move |b| (a, b))) {
        for state in [(false, true), (true, false)] {
            while !sets.iter().any(|set| (set[a], set[b]) == state) {
                sets.push((0..count).map(|_| random.random()).collect());
            }
        }
    }
    sets.extend((0..16).map(|_| Vec::from_iter((0..count).map(|_| random.random::<bool>()))));
    sets
}

#[test]
fn every_program_and_the_second_volumes_options_are_found() {
    assert!(programs().count() >= 13);
    assert!(options_of("fuse.wgsl", &read_file).contains(&"second_TRICUBIC"));
}

#[test]
fn reindenting_every_shader_changes_no_variant() {
    let indentations: [fn(usize) -> String; 3] = [|_| String::new(), |_| "\t".into(), |line| " ".repeat(line * 7 % 11)];
    // WGSL ignores the space around a line, so equal trimmed lines are equal programs.
    let trimmed = |source: String| Vec::from_iter(source.lines().map(|line| line.trim().to_owned()));
    for program in programs() {
        for options in variants_of(program, &read_file) {
            let expected = trimmed(assemble(program, &options, &read_file).unwrap());
            for indentation in indentations {
                let reindented = |file: &str| {
                    let indent = |(number, line): (usize, &str)| indentation(number) + line.trim_start() + "\n";
                    Some(Cow::Owned(read_file(file)?.lines().enumerate().map(indent).collect()))
                };
                assert!(
                    trimmed(assemble(program, &options, &reindented).unwrap()) == expected,
                    "{program} {options:?}"
                );
            }
        }
    }
}

/// In `fuse.wgsl`, a name that lacks its `$` would compile, and make the second volume read the first.
#[test]
fn a_prefixed_volume_compiles_without_an_unprefixed_one() {
    const PROGRAM: &str = "
        #include ray_cast/pixel.wgsl
        #include ray_cast/span.wgsl
        #include ray_cast/scene.wgsl
        #include fast/batch.wgsl
        #include fast/ray.wgsl
        #instantiate fast/volume.wgsl prefix=only_ group=1
        fn prepass_distance() -> f32 { return 0.0; }
        fn trace_volumes(line: Line, stretch: vec2f, jitter: f32) -> RayResult { return only_march(line, stretch, jitter); }
        fn intersect_planes(line: Line) -> RayResult { return only_intersect_planes(line); }
        fn gradient_on(line: Line, distance: f32) -> vec3f { return only_gradient_on(line, distance); }
    ";
    let read = |file: &str| if file == "prefixed" { Some(PROGRAM.into()) } else { read_file(file) };
    let of_pixel = options_of("no_volume.wgsl", &read);
    for name in options_of("prefixed", &read) {
        assert!(
            name.starts_with("only_")
                || ["COUNTS_SAMPLES", "HAS_MIP_PREPASS"].contains(&name)
                || of_pixel.contains(&name),
            "{name} lacks its `$`"
        );
    }
    for options in variants_of("prefixed", &read) {
        let source = assemble("prefixed", &options, &read).unwrap();
        if let Err(error) = naga::front::wgsl::parse_str(&source) {
            panic!("{}", error.emit_to_string(&source));
        }
    }
}

#[cfg(debug_assertions)]
#[test]
fn replaced_files_are_used_and_a_wrong_directive_becomes_a_compile_error() {
    use super::{replace_shaders, source_of};
    let replace =
        |files: &[(&str, &str)]| replace_shaders(files.iter().map(|&(name, text)| (name.into(), text.into())));
    let source = || source_of("scan.wgsl", &Options::default());
    let compiled_in = source();

    replace(&[("shared/dispatch.wgsl", "#include new.wgsl"), ("new.wgsl", "const ADDED = 1;")]);
    assert!(source().contains("const ADDED = 1;") && source().contains("fn add_totals"));

    replace(&[("shared/dispatch.wgsl", "\n#endif")]);
    let message = naga::front::wgsl::parse_str(&source()).unwrap_err().emit_to_string(&source());
    assert!(message.contains("shared/dispatch.wgsl:2: `#endif` has no `#if`"), "{message}");

    replace(&[]);
    assert_eq!(source(), compiled_in);
}
