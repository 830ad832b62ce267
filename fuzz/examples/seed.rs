//! Writes the tests' sample files into `FOLDER/TARGET`, where each target's fuzzing starts.

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let root = PathBuf::from(env::args_os().nth(1).ok_or(io::ErrorKind::InvalidInput)?);
    for (target, samples) in tomolens_fuzz::fixtures::samples() {
        fs::create_dir_all(root.join(target))?;
        for (index, bytes) in samples.iter().enumerate() {
            fs::write(root.join(target).join(format!("sample-{index}")), bytes)?;
        }
    }
    Ok(())
}
