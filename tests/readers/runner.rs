//! Hands files to the readers in this folder.

use std::path::{Path, PathBuf};
use std::process::Command;

/// `test_with` decides as it compiles. Reading the variable here has cargo compile again when it changes.
const PYTHON: Option<&str> = option_env!("TOMOLENS_PYTHON");

/// A folder for files, and the readers that look at them.
pub struct Readers {
    pub folder: PathBuf,
}

impl Readers {
    pub fn new(name: &str) -> Self {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        _ = std::fs::remove_dir_all(&folder);
        std::fs::create_dir_all(&folder).unwrap();
        Self { folder }
    }

    pub fn put(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.folder.join(name), bytes).unwrap();
    }

    #[track_caller]
    pub fn run(&self, script: &str) {
        let program = if script.ends_with(".py") { PYTHON.unwrap_or_default() } else { "node" };
        let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/readers").join(script);
        let output = Command::new(program).arg(script).current_dir(&self.folder).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }
}
