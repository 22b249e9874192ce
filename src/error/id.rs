use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::text::Hex;

/// Identifies one failure. A client quotes the id to you, and you search the log for the id.
///
/// An id prints as 16 hex digits. Ids are as good as random: an id doesn't reveal how many failures
/// there were, and the ids of different processes collide only as often as 64 random bits would.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ErrorId(u64);

impl ErrorId {
    /// Creates an id by hashing a serial number with the process's random key.
    pub(super) fn new() -> Self {
        static KEY: LazyLock<RandomState> = LazyLock::new(RandomState::new);
        static SERIAL: AtomicU64 = AtomicU64::new(0);
        Self(KEY.hash_one(SERIAL.fetch_add(1, Ordering::Relaxed)))
    }

    pub(crate) fn bits(self) -> u64 {
        self.0
    }

    #[cfg(any(feature = "http", feature = "tonic"))]
    pub(crate) fn header_value(self) -> http::HeaderValue {
        http::HeaderValue::from_str(self.hex().as_str()).expect("hex digits are a header value")
    }

    pub(crate) fn hex(self) -> Hex {
        Hex::of(self.0)
    }

    /// Parses an id, only in the exact form that `Display` prints.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let id = Self(u64::from_str_radix(text, 16).ok()?);
        (id.hex().as_str() == text).then_some(id)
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
