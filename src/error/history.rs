//! What layers have done about a failure, and decided of it. Each error has a copy.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use crate::text::Redact;

/// Past this, a layer may report a failure that lasts again.
const MAX_ENTRIES: usize = 128;

/// Whose fault a failure is, for the [`blame`](crate::WrapErrorLayer::blame) hook to return, or for
/// [`note_cause!`](crate::note_cause) to name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Blame {
    /// The caller did something wrong, or went away. It is logged as a WARN.
    Client,
    /// Somebody on call must hear of it. It is logged as an ERROR.
    Server,
}

/// Tells a layer, with its clones and its reporters, from any other.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct LayerId(u64);

/// Each is a new one.
impl Default for LayerId {
    fn default() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// What is done for a failure only once, by the innermost layer that is willing.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Task {
    Log,
    Count,
}

#[derive(Clone, Default)]
pub(crate) struct History {
    /// A callback has seen the failure.
    pub(crate) reported: bool,
    /// A tracked conversion has kept the cause out of a status, so no status may print it.
    pub(crate) is_hidden: bool,
    /// Whose fault the latest answer to it says that it is.
    pub(crate) answered_blame: Option<Blame>,
    /// What a `blame` hook or else a note said, which goes ahead of that.
    pub(crate) chosen_blame: Option<Blame>,
    /// The hook of the latest layer that had one.
    pub(crate) redact: Option<Redact>,
    /// For each [`Task`], whether it is done.
    done: [bool; 2],
    /// What all copies of a failure that [lasts](Self::make_lasting) have in common.
    shared: Option<Arc<Mutex<Vec<Entry>>>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Entry {
    Done(Task),
    /// The layer reported it with that many frames. A layer that is applied twice reports twice.
    Passed(LayerId, usize),
    /// The layer's `Reporter` reported it.
    Told(LayerId),
}

impl History {
    pub(crate) fn blame(&self) -> Option<Blame> {
        self.chosen_blame.or(self.answered_blame)
    }

    /// Prepares for a failure that can come past a layer again, such as that of a dead service.
    /// Each layer then reports it once, however many requests it fails.
    pub(crate) fn make_lasting(&mut self) {
        self.shared.get_or_insert_default();
    }

    pub(crate) fn is_done(&self, task: Task) -> bool {
        self.done[task as usize] || self.has(Entry::Done(task))
    }

    /// Whether the task falls to the caller. From now on it counts as done.
    pub(crate) fn claim(&mut self, task: Task) -> bool {
        !std::mem::replace(&mut self.done[task as usize], true) && self.add(Entry::Done(task))
    }

    /// Lets the next layer do the task again.
    pub(crate) fn reopen(&mut self, task: Task) {
        self.done[task as usize] = false;
    }

    /// Whether this is the first time that the failure, with that many frames, reaches the layer.
    pub(crate) fn reaches(&self, layer: LayerId, frames: usize) -> bool {
        !self.has(Entry::Told(layer)) && self.add(Entry::Passed(layer, frames))
    }

    /// Records that the layer's `Reporter` has reported this lasting failure.
    pub(crate) fn told_by(&self, layer: LayerId) {
        self.add(Entry::Told(layer));
    }

    fn has(&self, entry: Entry) -> bool {
        self.with_entries(|entries| entries.contains(&entry)) == Some(true)
    }

    /// Whether the entry is new.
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

    fn with_entries<R>(&self, run: impl FnOnce(&mut Vec<Entry>) -> R) -> Option<R> {
        let entries = self.shared.as_ref()?.lock();
        Some(run(&mut entries.unwrap_or_else(PoisonError::into_inner)))
    }
}
