//! The hash of fingerprints.
//!
//! It is FNV-1a, which has a fixed definition. It is given bytes and names, and never a `Hash` or a
//! discriminant, which have none.

use std::hash::Hasher;

use fnv::FnvHasher;

pub(super) fn combine(one: u64, other: u64) -> u64 {
    let mut hasher = FnvHasher::with_key(one);
    add(&mut hasher, other.to_le_bytes());
    hasher.finish()
}

/// The zero keeps one part from running into the next.
pub(super) fn add(hasher: &mut FnvHasher, part: impl AsRef<[u8]>) {
    hasher.write(part.as_ref());
    hasher.write(&[0]);
}

/// Adds what a path is on every machine: its end from the last `src`, or else the file's name.
pub(super) fn add_path(hasher: &mut FnvHasher, path: &str) {
    let names = path.as_bytes().rsplit(|byte| matches!(byte, b'/' | b'\\'));
    let depth = names.clone().position(|name| name == b"src");
    for name in names.take(depth.unwrap_or(1)) {
        add(hasher, name);
    }
}

#[cfg(test)]
mod tests;
