//! The shader preprocessor. `docs/rendering.md` describes its directives. It never parses the WGSL between them, so
//! the layout of a shader has no effect on what it means.

use std::borrow::Cow;

#[derive(Debug, PartialEq, thiserror::Error)]
#[error("{file}:{line}: {kind}")]
pub struct PreprocessError {
    pub file: String,
    /// From 1; 0 if the program's own file is missing.
    pub line: usize,
    pub kind: ErrorKind,
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum ErrorKind {
    #[error("unknown directive `#{0}`")]
    UnknownDirective(String),
    #[error("expected `{0}`")]
    Syntax(&'static str),
    #[error("`#{0}` has no `#if` in this file")]
    Unopened(String),
    #[error("`#if` has no `#endif` in this file")]
    Unclosed,
    #[error("`#{0}` follows `#else`")]
    AfterElse(String),
    #[error("unknown option `{0}`")]
    UnknownOption(String),
    #[error("there is no shader file `{0}`")]
    MissingFile(String),
    #[error("`{0}` includes itself")]
    Cycle(String),
    #[error("`$` is used in a file that no `#instantiate` has reached")]
    NotInstantiated,
    #[error("`${{{0}}}` is not set by `#instantiate`")]
    UnknownParameter(String),
}

/// Gives a file's text by its path within `shaders/`.
pub type ReadFile<'a> = &'a dyn Fn(&str) -> Option<Cow<'static, str>>;

/// The WGSL of `program`, with its directives carried out. `option` gives the value of each option that exists.
pub fn preprocess(
    program: &str,
    read: ReadFile,
    option: &dyn Fn(&str) -> Option<bool>,
) -> Result<String, PreprocessError> {
    let mut preprocessor = Preprocessor { read, option, open_files: Vec::new() };
    let text = preprocessor.read(program).map_err(|kind| PreprocessError { file: program.into(), line: 0, kind })?;
    preprocessor.expand(program, &text, None)
}

struct Preprocessor<'a> {
    read: ReadFile<'a>,
    option: &'a dyn Fn(&str) -> Option<bool>,
    /// The chain of includes that leads to the current line.
    open_files: Vec<String>,
}

/// A file that a line asks for.
struct Inclusion {
    file: String,
    text: Cow<'static, str>,
    instance: Option<Instance>,
}

impl Preprocessor<'_> {
    fn read(&self, file: &str) -> Result<Cow<'static, str>, ErrorKind> {
        if self.open_files.iter().any(|open| open == file) {
            return Err(ErrorKind::Cycle(file.into()));
        }
        (self.read)(file).ok_or_else(|| ErrorKind::MissingFile(file.into()))
    }

    /// Directives in branches that are off are checked too, so that a mistake shows in every variant.
    fn expand(&mut self, file: &str, text: &str, instance: Option<&Instance>) -> Result<String, PreprocessError> {
        let error_at = |line, kind| PreprocessError { file: file.into(), line, kind };
        let (mut output, mut conditionals) = (String::new(), Conditionals::default());
        self.open_files.push(file.into());
        for (number, line) in (1..).zip(text.lines()) {
            let (code, comment) = line.split_at(line.find("//").unwrap_or(line.len()));
            let code = substitute(code, instance).map_err(|kind| error_at(number, kind))?;
            let Some(directive) = code.trim().strip_prefix('#') else {
                if conditionals.is_active() {
                    output.extend([&code, comment, "\n"]);
                }
                continue;
            };
            let inclusion = self.run_directive(directive, number, &mut conditionals);
            if let Some(included) = inclusion.map_err(|kind| error_at(number, kind))? {
                let expanded = self.expand(&included.file, &included.text, included.instance.as_ref().or(instance))?;
                if conditionals.is_active() {
                    output += &expanded;
                }
            }
        }
        self.open_files.pop();
        conditionals.0.last().map_or(Ok(output), |open| Err(error_at(open.line, ErrorKind::Unclosed)))
    }

    fn run_directive(
        &self,
        directive: &str,
        line: usize,
        conditionals: &mut Conditionals,
    ) -> Result<Option<Inclusion>, ErrorKind> {
        let (name, rest) = directive.split_once(char::is_whitespace).unwrap_or((directive, ""));
        let include =
            |file: &str, instance| Ok(Some(Inclusion { file: file.into(), text: self.read(file)?, instance }));
        match (name, &rest.split_whitespace().collect::<Vec<_>>()[..]) {
            ("include", [file]) => return include(file, None),
            ("instantiate", [file, parameters @ ..]) => return include(file, Some(Instance::parse(parameters)?)),
            ("if", _) => conditionals.open(line, self.evaluate(rest)?),
            ("elif", _) => conditionals.innermost(name)?.next_branch(name, self.evaluate(rest)?)?,
            ("else", []) => conditionals.innermost(name)?.next_branch(name, true)?,
            ("endif", []) => _ = conditionals.0.pop().ok_or_else(|| ErrorKind::Unopened(name.into()))?,
            ("include", _) => return Err(ErrorKind::Syntax("#include FILE")),
            ("instantiate", _) => return Err(Instance::SYNTAX),
            ("else", _) => return Err(ErrorKind::Syntax("#else")),
            ("endif", _) => return Err(ErrorKind::Syntax("#endif")),
            _ => return Err(ErrorKind::UnknownDirective(name.into())),
        }
        Ok(None)
    }

    /// As in WGSL, `&&` and `||` do not mix.
    fn evaluate(&self, condition: &str) -> Result<bool, ErrorKind> {
        let value_of = |term: &str| {
            let term = term.trim();
            let name = term.strip_prefix('!').unwrap_or(term);
            if !is_identifier(name) {
                return Err(ErrorKind::Syntax("[!]OPTION, joined by either && or ||"));
            }
            let is_on = (self.option)(name).ok_or_else(|| ErrorKind::UnknownOption(name.into()))?;
            Ok(is_on != term.starts_with('!'))
        };
        if condition.contains("||") {
            condition.split("||").try_fold(false, |any, term| Ok(any | value_of(term)?))
        } else {
            condition.split("&&").try_fold(true, |all, term| Ok(all & value_of(term)?))
        }
    }
}

/// The open `#if`s of one file, the outermost first.
#[derive(Default)]
struct Conditionals(Vec<Conditional>);

struct Conditional {
    line: usize,
    is_active: bool,
    /// Whether the current branch or an earlier one was chosen.
    has_chosen: bool,
    has_else: bool,
}

impl Conditionals {
    fn is_active(&self) -> bool {
        self.0.iter().all(|conditional| conditional.is_active)
    }

    fn open(&mut self, line: usize, holds: bool) {
        self.0.push(Conditional { line, is_active: holds, has_chosen: holds, has_else: false });
    }

    fn innermost(&mut self, directive: &str) -> Result<&mut Conditional, ErrorKind> {
        self.0.last_mut().ok_or_else(|| ErrorKind::Unopened(directive.into()))
    }
}

impl Conditional {
    fn next_branch(&mut self, directive: &str, holds: bool) -> Result<(), ErrorKind> {
        if self.has_else {
            return Err(ErrorKind::AfterElse(directive.into()));
        }
        self.is_active = holds && !self.has_chosen;
        self.has_chosen |= holds;
        self.has_else = directive == "else";
        Ok(())
    }
}

/// The parameters of an `#instantiate`. WGSL has no modules and no arrays of textures, so code that serves two volumes
/// is compiled twice, each time with its own names, options and bind group.
#[derive(Default)]
struct Instance {
    prefix: String,
    group: Option<u32>,
}

impl Instance {
    const SYNTAX: ErrorKind = ErrorKind::Syntax("#instantiate FILE [prefix=NAME] [group=NUMBER]");

    fn parse(parameters: &[&str]) -> Result<Self, ErrorKind> {
        let mut instance = Self::default();
        for parameter in parameters {
            match parameter.split_once('=') {
                Some(("prefix", prefix)) if is_identifier(prefix) => instance.prefix = prefix.into(),
                Some(("group", group)) => instance.group = Some(group.parse().map_err(|_| Self::SYNTAX)?),
                _ => return Err(Self::SYNTAX),
            }
        }
        Ok(instance)
    }
}

/// Replaces `${group}` by the instance's bind group, and any other `$` by its prefix.
fn substitute(code: &str, instance: Option<&Instance>) -> Result<String, ErrorKind> {
    let mut pieces = code.split('$');
    let mut output = String::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let instance = instance.ok_or(ErrorKind::NotInstantiated)?;
        match (piece.strip_prefix('{').and_then(|rest| rest.split_once('}')), instance.group) {
            (None, _) => output.extend([&instance.prefix, piece]),
            (Some(("group", rest)), Some(group)) => output.extend([&group.to_string(), rest]),
            (Some((name, _)), _) => return Err(ErrorKind::UnknownParameter(name.into())),
        }
    }
    Ok(output)
}

fn is_identifier(word: &str) -> bool {
    !word.is_empty() && word.chars().all(|character| character.is_alphanumeric() || character == '_')
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEMPLATE: &str = "@group(${group}) var $t; // $t\n#if $ON\n#include inner\n#endif";

    /// The output's lines, joined by commas.
    fn run(main: &'static str) -> Result<String, String> {
        let files = [("main", main), ("template", TEMPLATE), ("inner", "$f(t.t)"), ("opens", "\n#if ON")];
        let read = |file: &str| files.iter().find(|(name, _)| *name == file).map(|(_, text)| Cow::from(*text));
        let options = [("ON", true), ("OFF", false), ("b_ON", false), ("c_ON", true)];
        let option = |option: &str| options.iter().find(|(name, _)| *name == option).map(|(_, is_on)| *is_on);
        let output = preprocess("main", &read, &option).map_err(|error| error.to_string())?;
        Ok(output.lines().collect::<Vec<_>>().join(","))
    }

    #[test]
    fn the_first_branch_that_holds_is_kept() {
        let cases = [
            ("a\n#if ON\nb\n#else\nc\n#endif\nd", "a,b,d"),
            ("#if OFF\na\n#elif !OFF\nb\n#elif ON\nc\n#else\nd\n#endif", "b"),
            ("#if ON && OFF\na\n#elif OFF || ON\nb\n#endif", "b"),
            ("#if OFF\n#if ON\na\n#else\nb\n#endif\n#else\nc\n#endif", "c"),
            ("\t #if\tON&&!OFF // why\r\na\r\n  #endif // ON\r\n// #if", "a,// #if"),
            ("#if OFF\n#instantiate inner\n#endif", ""),
        ];
        for (source, expected) in cases {
            assert_eq!(run(source).as_deref(), Ok(expected), "{source}");
        }
    }

    #[test]
    fn an_instance_has_its_own_marked_names_options_and_group() {
        assert_eq!(run("#instantiate template group=1").unwrap(), "@group(1) var t; // $t,f(t.t)");
        assert_eq!(
            run("#instantiate template prefix=b_ group=2\n#instantiate template group=3 prefix=c_").unwrap(),
            "@group(2) var b_t; // $t,@group(3) var c_t; // $t,c_f(t.t)"
        );
    }

    #[test]
    fn each_mistake_is_reported_with_its_file_and_line() {
        let cases = [
            ("a\n#ifdef ON", "main:2: unknown directive `#ifdef`"),
            ("#if OFF\n#fi\n#endif", "main:2: unknown directive `#fi`"),
            ("#if ON\n#if ON\n#endif", "main:1: `#if` has no `#endif` in this file"),
            ("#include opens\n#endif", "opens:2: `#if` has no `#endif` in this file"),
            ("#endif", "main:1: `#endif` has no `#if` in this file"),
            ("#else", "main:1: `#else` has no `#if` in this file"),
            ("#if ON\n#else\n#elif ON\n#endif", "main:3: `#elif` follows `#else`"),
            ("#if ON\n#else if OFF\n#endif", "main:2: expected `#else`"),
            ("#if ON || NO\n#endif", "main:1: unknown option `NO`"),
            ("#if ON && ON || ON\n#endif", "main:1: expected `[!]OPTION, joined by either && or ||`"),
            ("#if\n#endif", "main:1: expected `[!]OPTION, joined by either && or ||`"),
            ("#include inner as second", "main:1: expected `#include FILE`"),
            ("#instantiate inner group=x", "main:1: expected `#instantiate FILE [prefix=NAME] [group=NUMBER]`"),
            ("#include absent", "main:1: there is no shader file `absent`"),
            ("#include main", "main:1: `main` includes itself"),
            ("#include inner", "inner:1: `$` is used in a file that no `#instantiate` has reached"),
            ("#instantiate template", "template:1: `${group}` is not set by `#instantiate`"),
        ];
        for (source, expected) in cases {
            assert_eq!(run(source), Err(expected.into()));
        }
    }
}
