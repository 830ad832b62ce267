//! Rigid alignment of one volume to another, and their difference.

mod ascent;
mod difference;
mod information;
mod pose;
mod pyramid;
mod register;

pub use difference::difference;
pub use pose::Pose;
pub use register::register;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error, serde::Serialize, serde::Deserialize)]
pub enum CompareError {
    #[error("\"{0}\" is a single image, and alignment needs a stack of slices")]
    NotAStack(String),
    #[error("\"{0}\" has the same value throughout, so that there is nothing to align")]
    Uniform(String),
    #[error("\"{0}\" is in colour, and has no values to subtract")]
    Color(String),
    #[error("the two series do not overlap; align them first")]
    NoOverlap,
    #[error("the two series have too little in common to be aligned automatically; align them by hand")]
    NoMatch,
}
