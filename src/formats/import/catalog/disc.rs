//! What a disc's index lists, and its drop lacks.

use std::collections::HashSet;

use crate::import::scan::Content;
use crate::import::text::split_path;
use crate::import::{FileEntry, FileId, Finding, Problem};

pub fn missing_files(findings: &[(FileId, FileEntry, Finding)]) -> Vec<Problem> {
    let listed = findings.iter().flat_map(|(_, entry, finding)| {
        let paths = if let Content::Directory(paths) = &finding.content { &paths[..] } else { &[] };
        paths.iter().map(|path| format!("{}{path}", split_path(&entry.path).0))
    });
    let listed: Vec<_> = listed.collect();
    // Files that were moved or renamed are there all the same.
    if findings.iter().filter(|(.., it)| matches!(it.content, Content::Images(_))).count() >= listed.len() {
        return Vec::new();
    }
    let present: HashSet<_> = findings.iter().map(|(_, entry, _)| comparable(&entry.path)).collect();
    let missing = listed.iter().filter(|path| !present.contains(&comparable(path)));
    missing.map(|path| Problem::new(path, "Missing. Open the whole disc, or copy it again.")).collect()
}

/// Systems show a disc's names in either case, and some with ISO 9660's version.
fn comparable(path: &str) -> String {
    path.trim_end_matches(";1").trim_end_matches('.').to_lowercase()
}
