//! A cube of a mask's voxels: the unit of storage, undo and upload.

use std::sync::Arc;

pub const SIDE: usize = 16;

/// `rows[SIDE * slice + row]` has bit `column` set for a voxel inside.
pub type Rows = [u16; SIDE * SIDE];

/// Voxels beyond the volume's end are never set. Equality compares pointers before contents.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Block {
    Empty,
    Full,
    Mixed(Arc<Rows>),
}

impl Block {
    pub fn new(rows: &Rows) -> Self {
        match rows.iter().fold((0, u16::MAX), |(any, all), row| (any | row, all & row)) {
            (0, _) => Self::Empty,
            (_, u16::MAX) => Self::Full,
            _ => Self::Mixed(Arc::new(*rows)),
        }
    }

    pub fn rows(&self) -> &Rows {
        match self {
            Self::Empty => &[0; SIDE * SIDE],
            Self::Full => &[u16::MAX; SIDE * SIDE],
            Self::Mixed(rows) => rows,
        }
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Empty)
    }
}
