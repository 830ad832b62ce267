//! UIDs that tell nothing, and can still be matched with the ones that they stand for.

use sha2::{Digest, Sha256};

/// Under this root, any 128-bit number is a UID (PS3.5 B.2).
const ROOT: &str = "2.25.";

/// The same for a UID and for its hash, however often a file is opened and saved. An empty one stays empty.
pub fn hashed(uid: &str) -> String {
    if uid.is_empty() || is_hash(uid) {
        return uid.into();
    }
    format!("{ROOT}{}", sealed(&Sha256::digest(uid)[..12]))
}

pub fn are_same(a: &str, b: &str) -> bool {
    a == b || ((is_hash(a) || is_hash(b)) && hashed(a) == hashed(b))
}

/// Twelve bytes, and four of their own hash by which the number is known as one of ours.
fn sealed(bytes: &[u8]) -> u128 {
    bytes.iter().chain(&Sha256::digest(bytes)[..4]).fold(0, |number, &byte| number << 8 | u128::from(byte))
}

fn is_hash(uid: &str) -> bool {
    let number = uid.strip_prefix(ROOT).and_then(|digits| digits.parse::<u128>().ok());
    number.is_some_and(|number| sealed(&number.to_be_bytes()[..12]) == number)
}
