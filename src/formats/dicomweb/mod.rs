//! What goes to a DICOMweb service and what comes back (PS3.18), without the sending.

mod answers;
mod instance;
mod multipart;
mod query;

pub use answers::{Receipt, Refusal, Series, Study, instance_uids, receipt, series, studies};
pub use instance::{InstanceError, Metadata, assemble, instance_uid_of};
pub use multipart::{Multipart, MultipartError, Piece, parameter_of};
pub use query::Query;

/// Whether it can stand in a path as it is. Some archives hold UIDs with letters.
pub fn is_uid(text: &str) -> bool {
    text.len() <= 128
        && text.starts_with(|letter: char| letter.is_ascii_alphanumeric())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-".contains(&byte))
}
