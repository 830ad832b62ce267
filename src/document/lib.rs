//! What the user has set and made: the workspace, its history, its file, and what anonymous mode leaves of it.

pub mod anonymous;
pub mod workspace;
