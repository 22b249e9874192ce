use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::text::Hex;

/// The name of one failure: what a client quotes to you, and what you search the log for.
///
/// It prints as 16 hex digits. Ids are as good as random, so they don't tell how many failures
/// there were, and those of different processes collide only as 64 random bits would.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ErrorId(u64);

impl ErrorId {
    pub(crate) fn hex(self) -> Hex {
        Hex::of(self.0)
    }

    /// The id that prints as `text`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let id = Self(u64::from_str_radix(text, 16).ok()?);
        (id.to_string() == text).then_some(id)
    }
}

impl fmt::Display for ErrorId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.hex().as_str())
    }
}

impl fmt::Debug for ErrorId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ErrorId({self})")
    }
}

/// A serial number, which becomes an id under a secret key only when somebody asks.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Serial(u64);

impl Serial {
    #[inline]
    pub(super) fn next() -> Self {
        static SERIAL: AtomicU64 = AtomicU64::new(0);
        Self(SERIAL.fetch_add(1, Ordering::Relaxed))
    }

    pub(super) fn id(self) -> ErrorId {
        static KEY: LazyLock<RandomState> = LazyLock::new(RandomState::new);
        ErrorId(KEY.hash_one(self.0))
    }
}
