//! What is left of the origins that a request has had to give up.
//!
//! The error of such an origin may still be the one that fails, and must not get the origin of a twin.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::error::Frame;
use crate::trail::Trace;

/// Once there are this many, no origin of the request is certain.
const MAX_KINDS: usize = 1024;

/// For each kind of origin, the hashes of its text and of its places.
#[derive(Default)]
pub(super) struct Forgotten(Vec<(u64, u64)>);

impl Forgotten {
    pub(super) fn add(&mut self, text: &str, trace: &Trace) {
        self.insert((of_text(text), of_places(trace)));
    }

    pub(super) fn extend(&mut self, other: &Self) {
        other.0.iter().for_each(|&kind| self.insert(kind));
    }

    /// Forgets those with that text for good, once it is certain which error has it.
    pub(super) fn settle(&mut self, text: &str) {
        let text = of_text(text);
        self.0.retain(|(other, _)| *other != text);
    }

    fn insert(&mut self, kind: (u64, u64)) {
        if self.0.len() < MAX_KINDS && !self.0.contains(&kind) {
            self.0.push(kind);
        }
    }

    /// Whether an error with that text may have come another way than `trace`.
    pub(super) fn has_identical(&self, text: &str, trace: &Trace) -> bool {
        let own = (of_text(text), of_places(trace));
        let is_twin = |other: &(u64, u64)| other.0 == own.0 && other.1 != own.1;
        self.0.len() == MAX_KINDS || self.0.iter().any(is_twin)
    }
}

/// Words with a digit don't count, so that the errors of a loop over rows or ids are one kind.
fn of_text(text: &str) -> u64 {
    let words = text.split(|c: char| !c.is_alphanumeric());
    hash(words.filter(|word| !word.contains(|c: char| c.is_ascii_digit())))
}

fn of_places(trace: &Trace) -> u64 {
    hash(trace.frames.iter().map(Frame::location))
}

fn hash(parts: impl Iterator<Item = impl Hash>) -> u64 {
    let mut hasher = DefaultHasher::new();
    parts.for_each(|part| part.hash(&mut hasher));
    hasher.finish()
}
