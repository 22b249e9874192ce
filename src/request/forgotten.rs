//! Hashes of the origins that were evicted from a full list.
//!
//! The error of an evicted origin may still fail the request, and must not get the trace of an
//! identical error.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::error::Frame;
use crate::trail::Trace;

/// The most hash pairs that are stored. At this limit, every lookup of an origin is ambiguous.
const MAX_KINDS: usize = 1024;

/// One pair for each kind of evicted origin: the hash of the text, and the hash of the frames'
/// locations.
#[derive(Default)]
pub(super) struct Forgotten(Vec<(u64, u64)>);

impl Forgotten {
    pub(super) fn add(&mut self, text: &str, trace: &Trace) {
        self.insert((hash_text(text), hash_frames(trace)));
    }

    pub(super) fn extend(&mut self, other: &Self) {
        other.0.iter().for_each(|&kind| self.insert(kind));
    }

    /// Removes every pair for `text`. Called once the origin of the error with that text is
    /// certain.
    pub(super) fn remove_text(&mut self, text: &str) {
        let text = hash_text(text);
        self.0.retain(|(other, _)| *other != text);
    }

    fn insert(&mut self, kind: (u64, u64)) {
        if self.0.len() < MAX_KINDS && !self.0.contains(&kind) {
            self.0.push(kind);
        }
    }

    /// Whether an evicted origin may have had `text` with other frames than `trace` has.
    pub(super) fn has_identical(&self, text: &str, trace: &Trace) -> bool {
        let own = (hash_text(text), hash_frames(trace));
        let is_rival = |other: &(u64, u64)| other.0 == own.0 && other.1 != own.1;
        self.0.len() == MAX_KINDS || self.0.iter().any(is_rival)
    }
}

/// Hashes the words of `text` that have no digit, so that the errors of a loop over rows or ids are
/// one kind: `row 7 is bad` and `row 8 is bad` hash alike.
fn hash_text(text: &str) -> u64 {
    let words = text.split(|c: char| !c.is_alphanumeric());
    hash(words.filter(|word| !word.contains(|c: char| c.is_ascii_digit())))
}

fn hash_frames(trace: &Trace) -> u64 {
    hash(trace.frames.iter().map(Frame::location))
}

fn hash(parts: impl Iterator<Item = impl Hash>) -> u64 {
    let mut hasher = DefaultHasher::new();
    parts.for_each(|part| part.hash(&mut hasher));
    hasher.finish()
}
