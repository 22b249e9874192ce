use std::fmt;
use std::hash::{Hash, Hasher};
use std::io;

use crate::catch::Panic;
use crate::classify::code_of;
use crate::error::{Attachment, Error};
use crate::foreign::{Link, debug_start, downcast};
use crate::text::Hex;

/// How many of the causes count. It bounds the cost.
const MAX_CAUSES: usize = 8;
const MAX_NAME: usize = 64;

/// What the repeats of one fault have in common, from [`Error::fingerprint`].
///
/// It prints as 16 hex digits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Fingerprint(u64);

impl Fingerprint {
    pub(super) fn hex(self) -> Hex {
        Hex::of(self.0)
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.hex().as_str())
    }
}

impl fmt::Debug for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Fingerprint({self})")
    }
}

impl Error {
    /// A value to group by: the same for repeats of one fault, in every process of one build.
    ///
    /// It is made from where the failure started, so the wrappers that it passes don't change it:
    ///
    /// - the innermost frame's place and operation, and its status or code if that is a layer's;
    /// - the names of the causes' types or variants, as a derived `Debug` prints them, with an
    ///   `io::Error`'s kind and a problem's or a status's code;
    /// - a panic's place, after [`install_panic_hook`](crate::install_panic_hook).
    ///
    /// No text of a cause, no path and no id goes into it.
    ///
    /// ```
    /// let parse = |text: &str| wrap_error::wrap(|| text.parse::<u8>()).unwrap_err();
    /// assert_eq!(parse("x").fingerprint(), parse("y").fingerprint());
    /// ```
    #[must_use]
    pub fn fingerprint(&self) -> Fingerprint {
        Fingerprint(digest(self))
    }
}

pub(crate) fn digest(error: &Error) -> u64 {
    if let Some(kept) = error.kept_fingerprint() {
        return kept;
    }
    let mut hasher = Mixer(Mixer::ODD);
    let frame = error.first_frame();
    let code = frame.attachment().and_then(Attachment::code);
    (frame.location(), frame.operation(), code).hash(&mut hasher);

    let innermost = error.roots().last().unwrap_or(error.root());
    for link in innermost.links().take(MAX_CAUSES) {
        if let Some(panic) = downcast::<Panic>(link) {
            panic.location().hash(&mut hasher);
        } else if let Some(error) = downcast::<io::Error>(link) {
            error.kind().hash(&mut hasher);
        } else if let Some(code) = code_of(link) {
            code.hash(&mut hasher);
        } else {
            hash_name(link, &mut hasher);
        }
    }
    innermost.has_task_panic().hash(&mut hasher);
    hasher.finish()
}

/// Hashes the name that a derived `Debug` starts with. Whatever else one starts with may be text.
fn hash_name(link: Link<'_>, hasher: &mut impl Hasher) {
    let Some(debug) = debug_start(link, MAX_NAME, Some('\n')) else {
        return;
    };
    let opening = debug
        .text
        .strip_suffix("(\n")
        .or_else(|| debug.text.strip_suffix(" {\n"));
    let name = opening
        .or(debug.whole.then_some(&debug.text))
        .filter(|name| {
            name.starts_with(|c: char| c.is_ascii_uppercase())
                && name
                    .bytes()
                    .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        });
    name.hash(hasher);
}

/// A hasher that is the same in every process, and several times cheaper than std's for a few short
/// pieces. It folds a multiplication over each eight bytes.
struct Mixer(u64);

impl Mixer {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;

    #[allow(clippy::cast_possible_truncation, reason = "both halves are used")]
    fn mix(&mut self, word: u64) {
        let product = u128::from(self.0 ^ word) * u128::from(Self::ODD);
        self.0 = (product >> 64) as u64 ^ product as u64;
    }
}

impl Hasher for Mixer {
    fn write(&mut self, mut bytes: &[u8]) {
        while let Some((word, rest)) = bytes.split_first_chunk() {
            self.mix(u64::from_le_bytes(*word));
            bytes = rest;
        }
        self.mix(
            bytes
                .iter()
                .fold(1, |word, &byte| word << 8 | u64::from(byte)),
        );
    }

    fn finish(&self) -> u64 {
        self.0
    }
}
