//! The hash function behind fingerprints.
//!
//! The function is FNV-1a, which has a fixed definition. Hash only bytes and names: the output of a
//! `Hash` impl and the value of a discriminant may change with the compiler.

use std::hash::Hasher;

use fnv::FnvHasher;

/// Combines two hashes. The order matters.
pub(super) fn combine(one: u64, other: u64) -> u64 {
    let mut hasher = FnvHasher::with_key(one);
    add(&mut hasher, other.to_le_bytes());
    hasher.finish()
}

/// Hashes `part` and a terminating zero, so that `"ab", "c"` differs from `"a", "bc"`.
pub(super) fn add(hasher: &mut FnvHasher, part: impl AsRef<[u8]>) {
    add_bytes(hasher, part.as_ref());
}

// Inlined, each call unrolls the loop, and a failure's time goes mostly to fetching code.
#[inline(never)]
fn add_bytes(hasher: &mut FnvHasher, bytes: &[u8]) {
    hasher.write(bytes);
    hasher.write(&[0]);
}

/// Hashes the part of a path that is the same on every machine: the segments after the last `src`,
/// or else the file name. `/build/shop/src/web/a.rs` counts as `web/a.rs`.
pub(super) fn add_path(hasher: &mut FnvHasher, path: &str) {
    let names = path.as_bytes().rsplit(|byte| matches!(byte, b'/' | b'\\'));
    let depth = names.clone().position(|name| name == b"src");
    for name in names.take(depth.unwrap_or(1)) {
        add(hasher, name);
    }
}

#[cfg(test)]
mod tests;
