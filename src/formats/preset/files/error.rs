//! Why a file gave no presets. The caller adds the file's name.

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum ReadError {
    #[error("this is not a preset file")]
    Unrecognised,
    #[error("the presets are of version {0}, from a newer Tomolens; open them with that")]
    NewerVersion(u64),
    #[error("there is no continuous colour map or opacity curve in the file")]
    Empty,
    #[error("line {line}: {fault}")]
    AtLine { line: usize, fault: Fault },
    #[error("preset \"{name}\": {fault}")]
    InPreset { name: String, fault: Fault },
    #[error(transparent)]
    InFile(Fault),
}

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Fault {
    /// In the words of the JSON or XML parser.
    #[error("{0}")]
    Syntax(String),
    #[error("expected {0}")]
    Expected(&'static str),
    #[error("\"{0}\" is not a number")]
    NotANumber(String),
    #[error("{what} must be from {least:?} to {most:?}, but is {number:?}")]
    OutOfRange { what: &'static str, number: f32, least: f32, most: f32 },
    #[error("expected {expected} numbers, but found {found}")]
    WrongCount { expected: usize, found: usize },
    #[error("there are more than {most} {what}")]
    TooMany { what: &'static str, most: usize },
    #[error("the colour space \"{0}\" is unknown; use RGB, HSV, Lab, Diverging or Step")]
    UnknownColorSpace(String),
}

impl ReadError {
    /// Whether the file is something else altogether, and not a preset with a fault.
    pub fn is_unrecognised(&self) -> bool {
        matches!(self, Self::Unrecognised)
    }
}
