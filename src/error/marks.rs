//! What has been done about a failure.

use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Mutex, PoisonError};

#[derive(Clone, Copy)]
#[repr(u8)]
pub(super) enum Mark {
    /// A `Draft` may still set marks, so a clone has to be a copy.
    Draft = 1,
    Reported = 1 << 1,
    ClientFault = 1 << 2,
    Logged = 1 << 3,
    Counted = 1 << 4,
    /// Errors that the user put around this one had to be dropped.
    Covered = 1 << 5,
    /// The outermost frame only holds the place of the next.
    Provisional = 1 << 6,
    /// The cause has to go back to its owner, so no clone may share it.
    Lent = 1 << 7,
}

/// Written only by the thread that holds the `Draft`, so it needs no ordering of its own.
pub(super) struct Marks(AtomicU8);

impl Marks {
    #[inline]
    pub(super) fn of_draft() -> Self {
        Self(AtomicU8::new(Mark::Draft as u8))
    }

    /// The marks of a finished error that shares nothing with a lent one.
    pub(super) fn copy(&self) -> Self {
        let own = Mark::Draft as u8 | Mark::Lent as u8;
        Self(AtomicU8::new(self.0.load(Ordering::Relaxed) & !own))
    }

    #[inline]
    pub(super) fn has(&self, mark: Mark) -> bool {
        self.0.load(Ordering::Relaxed) & mark as u8 != 0
    }

    #[inline]
    pub(super) fn set(&self, mark: Mark, on: bool) {
        let others = self.0.load(Ordering::Relaxed) & !(mark as u8);
        let own = if on { mark as u8 } else { 0 };
        self.0.store(others | own, Ordering::Relaxed);
    }
}

/// What is done for a failure once, by the innermost layer that will.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Duty {
    Log,
    Count,
}

impl Duty {
    #[inline]
    pub(super) fn mark(self) -> Mark {
        match self {
            Self::Log => Mark::Logged,
            Self::Count => Mark::Counted,
        }
    }
}

/// Tells a layer, with its clones and its reporters, from any other.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Listener(pub(crate) u64);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Entry {
    Done(Duty),
    /// The layer heard of it with that many frames. A layer that is applied twice hears twice.
    Heard(Listener, usize),
    /// The layer's reporter reported it.
    Told(Listener),
}

/// Marks that all copies of a failure share, for one that can come past a layer again.
#[derive(Default)]
pub(super) struct Ledger(Mutex<Vec<Entry>>);

impl Ledger {
    /// Past this, a layer may hear of the failure again.
    const MAX_ENTRIES: usize = 128;

    pub(super) fn has(&self, entry: Entry) -> bool {
        let entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        entries.contains(&entry)
    }

    /// Whether the entry is new.
    pub(super) fn add(&self, entry: Entry) -> bool {
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let is_new = !entries.contains(&entry);
        if is_new && entries.len() < Self::MAX_ENTRIES {
            entries.push(entry);
        }
        is_new
    }
}
