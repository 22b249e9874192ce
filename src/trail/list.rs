use std::sync::Arc;

use super::cause::RequestCause;
use super::entry::Entry;
use crate::error::{Blame, EarlierFailure, Error, Relation, Task, shows};
use crate::foreign::status;

const MAX_ENTRIES: usize = 8;

/// The latest distinct entries of one request, oldest first, and the request's cause.
#[derive(Default)]
pub(crate) struct Trail {
    entries: Vec<Arc<Entry>>,
    pub(crate) cause: Option<RequestCause>,
}

impl Trail {
    /// Adds `entry` as the newest, in place of any entries that `entry` repeats. If the trail is
    /// full, evicts one entry.
    pub(crate) fn push(&mut self, entry: Arc<Entry>) {
        // A retry repeats an entry exactly, and a kept error reappears with more context added.
        let is_repeated = |earlier: &Entry| {
            earlier.place() == entry.place()
                && earlier.is_covered_by(&entry)
                && (entry.blames_server() || !earlier.blames_server())
        };
        self.entries.retain(|earlier| !is_repeated(earlier));
        self.entries.push(entry);
        if self.entries.len() > MAX_ENTRIES {
            self.entries.remove(self.index_to_evict());
        }
    }

    /// Returns the index of an older entry whose texts are all in another entry, or else of the
    /// oldest entry. An entry that blames the server is chosen only if every entry blames the
    /// server.
    fn index_to_evict(&self) -> usize {
        let all = || self.entries.iter().enumerate();
        let mut candidates = all().filter(|(_, entry)| !entry.blames_server());
        let is_redundant = |&(index, entry): &(usize, &Arc<Entry>)| {
            index < MAX_ENTRIES
                && all().any(|(other, cover)| other != index && entry.is_covered_by(cover))
        };
        let redundant = candidates.clone().find(is_redundant);
        redundant
            .or(candidates.next())
            .map_or(0, |(index, _)| index)
    }

    /// Removes an entry that has been merged into another entry.
    pub(crate) fn remove(&mut self, entry: &Arc<Entry>) {
        self.entries.retain(|other| !Arc::ptr_eq(other, entry));
    }

    /// Takes the cause, and removes the cause's entry from the trail.
    pub(crate) fn take_cause(&mut self) -> Option<RequestCause> {
        let cause = self.cause.take()?;
        self.remove(&cause.entry);
        Some(cause)
    }

    /// Takes the cause if an earlier poll set the cause. The entry stays, as an earlier failure.
    pub(crate) fn take_stale_cause(&mut self) -> Option<RequestCause> {
        self.cause.take_if(|cause| !cause.is_fresh)
    }

    /// Marks the cause as stale. See [`Self::take_stale_cause`].
    pub(crate) fn end_poll(&mut self) {
        if let Some(cause) = &mut self.cause {
            cause.is_fresh = false;
        }
    }

    pub(crate) fn blames_server(&self) -> bool {
        self.entries.iter().any(|entry| entry.blames_server())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.entries.is_empty() && self.cause.is_none()
    }

    /// Adds the entries of an inner layer's trail.
    pub(crate) fn extend(&mut self, inner: &Self) {
        for entry in &inner.entries {
            self.push(Arc::clone(entry));
        }
    }

    /// Adds the entries to the reported `error` as earlier failures, and applies any blame that a
    /// note names.
    pub(crate) fn add_to(&self, error: &mut Error) {
        let causes = error.raw_texts().list;
        let note_blames_client = self.cause.as_ref().is_some_and(|cause| {
            cause.entry.trace.blame == Some(Blame::Client) && cause.entry.texts().eq(&causes)
        });
        if note_blames_client && !error.is_panic() {
            error
                .history_mut()
                .chosen_blame
                .get_or_insert(Blame::Client);
        }
        for entry in &self.entries {
            let earlier = as_earlier_failure(entry, error, &causes);
            let is_other = earlier.relation == Relation::Other;
            if error.add_earlier(earlier) && entry.blames_server() {
                let history = error.history_mut();
                // An inner layer may have logged the failure without this note, or as a WARN. If
                // so, the failure must be logged again.
                if is_other || history.blame() == Some(Blame::Client) {
                    history.reopen(Task::Log);
                }
                history.chosen_blame = Some(Blame::Server);
            }
        }
    }
}

/// Converts `entry` to an earlier failure of `error`, and works out how the two are related.
/// `causes` are the texts of `error`.
fn as_earlier_failure(entry: &Entry, error: &Error, causes: &[String]) -> EarlierFailure {
    let is_shown = |text: &String| causes.iter().any(|cause| shows(cause, text));
    let mut frames = error.frames_outermost_first();
    let has_line = frames.any(|frame| frame.location() == entry.place());
    let root = entry.texts().last();
    let relation = if has_line && root.is_none_or(is_shown) {
        Relation::Same
    } else if root.is_some() && entry.texts().all(is_shown) {
        Relation::SameText
    } else {
        Relation::Other
    };
    let texts = entry.texts();
    EarlierFailure {
        place: entry.place(),
        texts: texts
            .map(|text| status::shorten(text).unwrap_or_else(|| text.clone()))
            .collect(),
        digest: entry.error.digest_above(entry.trace.dropped.as_deref()),
        blames_server: entry.blames_server(),
        relation,
    }
}
