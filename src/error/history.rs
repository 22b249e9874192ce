//! What layers have done about a failure, and whom the layers blame.
//!
//! Each clone of an error has a separate `History`. The exception is a *lasting* failure, such as
//! the error of a dead service, whose clones also share a list of what was done.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use crate::text::Redact;

/// The most entries that a lasting failure records. Past the limit, a layer may report the failure
/// again.
const MAX_ENTRIES: usize = 128;

/// Whose fault a failure is, for the [`blame`](crate::WrapErrorLayer::blame) hook to return, or for
/// [`note_cause!`](crate::note_cause) to name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Blame {
    /// The caller did something wrong, or went away. The failure is logged as a WARN.
    Client,
    /// Somebody on call must hear of the failure, which is logged as an ERROR.
    Server,
}

/// Identifies a layer. The layer's clones and `Reporter`s have the same id.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct LayerId(u64);

/// Each call returns a new id.
impl Default for LayerId {
    fn default() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// Work that is done only once for a failure, by the innermost layer that is willing.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Task {
    Log,
    Count,
}

#[derive(Clone, Default)]
pub(crate) struct History {
    /// A callback has seen the failure.
    pub(crate) reported: bool,
    /// A tracked conversion left the cause out of a `Status`, so no `Status` may print the cause.
    pub(crate) is_hidden: bool,
    /// The blame that the latest answer to the failure implies, such as the client for a 404.
    pub(crate) answered_blame: Option<Blame>,
    /// The blame that a `blame` hook, or else a note, chose. Overrides `answered_blame`.
    pub(crate) chosen_blame: Option<Blame>,
    /// The `redact` hooks that were in force at the latest layer that had any.
    pub(crate) redact: Option<Redact>,
    /// Whether each [`Task`] is done, indexed by the task.
    done: [bool; 2],
    /// The record that all clones of a [lasting](Self::make_lasting) failure share.
    shared: Option<Arc<Mutex<Vec<Entry>>>>,
}

/// One thing that was done about a lasting failure.
#[derive(Clone, Copy, PartialEq)]
enum Entry {
    Done(Task),
    /// The layer reported the failure, which then had this many frames. The count makes a layer
    /// that is applied twice report twice.
    Passed(LayerId, usize),
    /// The layer's `Reporter` reported the failure.
    ByReporter(LayerId),
}

impl History {
    pub(crate) fn blame(&self) -> Option<Blame> {
        self.chosen_blame.or(self.answered_blame)
    }

    /// Marks a failure that can pass a layer repeatedly, such as the error of a dead service. Each
    /// layer then reports the failure once, however many requests fail.
    pub(crate) fn make_lasting(&mut self) {
        self.shared.get_or_insert_default();
    }

    pub(crate) fn is_done(&self, task: Task) -> bool {
        self.done[task as usize] || self.has(Entry::Done(task))
    }

    /// Marks the task as done. Returns `true` if the task was still open, and so falls to the
    /// caller.
    pub(crate) fn claim(&mut self, task: Task) -> bool {
        !std::mem::replace(&mut self.done[task as usize], true) && self.add(Entry::Done(task))
    }

    /// Lets the next layer do the task again, unless a lasting failure's shared record has the
    /// task.
    pub(crate) fn reopen(&mut self, task: Task) {
        self.done[task as usize] = false;
    }

    /// Records that the failure has reached `layer` with `frames` frames, and returns whether the
    /// layer should report the failure. Returns `false` only for a lasting failure that the layer,
    /// or the layer's `Reporter`, has already reported.
    pub(crate) fn record_arrival(&self, layer: LayerId, frames: usize) -> bool {
        !self.has(Entry::ByReporter(layer)) && self.add(Entry::Passed(layer, frames))
    }

    /// Records that the layer's `Reporter` has reported this lasting failure.
    pub(crate) fn record_reporter(&self, layer: LayerId) {
        self.add(Entry::ByReporter(layer));
    }

    fn has(&self, entry: Entry) -> bool {
        self.with_entries(|entries| entries.contains(&entry)) == Some(true)
    }

    /// Records the entry, and returns whether the entry is new. For a failure that isn't lasting,
    /// nothing is recorded and every entry is new.
    fn add(&self, entry: Entry) -> bool {
        let add = |entries: &mut Vec<Entry>| {
            let is_new = !entries.contains(&entry);
            if is_new && entries.len() < MAX_ENTRIES {
                entries.push(entry);
            }
            is_new
        };
        self.with_entries(add) != Some(false)
    }

    /// Runs `run` on the shared record. Returns `None` if the failure isn't lasting.
    fn with_entries<R>(&self, run: impl FnOnce(&mut Vec<Entry>) -> R) -> Option<R> {
        let entries = self.shared.as_ref()?.lock();
        Some(run(&mut entries.unwrap_or_else(PoisonError::into_inner)))
    }
}
