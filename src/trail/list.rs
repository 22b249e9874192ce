use std::sync::Arc;

use super::cause::RequestCause;
use super::entry::Entry;
use crate::error::{Blame, EarlierFailure, Error, Relation, Task, shows};
use crate::foreign::status;

const MAX_ENTRIES: usize = 8;

/// The latest distinct entries of one request, oldest first, and the one that is the request's cause.
#[derive(Default)]
pub(crate) struct Trail {
    entries: Vec<Arc<Entry>>,
    pub(crate) cause: Option<RequestCause>,
}

impl Trail {
    pub(crate) fn push(&mut self, entry: Arc<Entry>) {
        // A retry repeats an entry, and a kept error comes again with more context around it.
        let is_repeated = |earlier: &Entry| {
            earlier.place() == entry.place()
                && earlier.is_said_by(&entry)
                && (entry.blames_server() || !earlier.blames_server())
        };
        self.entries.retain(|earlier| !is_repeated(earlier));
        self.entries.push(entry);
        if self.entries.len() > MAX_ENTRIES {
            self.entries.remove(self.least_needed());
        }
    }

    /// The index of an entry that says nothing new, or else of the oldest. Only a note that blames
    /// the server pushes out another such note.
    fn least_needed(&self) -> usize {
        let all = || self.entries.iter().enumerate();
        let mut candidates = all().filter(|(_, entry)| !entry.blames_server());
        let is_redundant = |&(index, entry): &(usize, &Arc<Entry>)| {
            index < MAX_ENTRIES
                && all().any(|(other, said)| other != index && entry.is_said_by(said))
        };
        let redundant = candidates.clone().find(is_redundant);
        redundant
            .or(candidates.next())
            .map_or(0, |(index, _)| index)
    }

    /// Removes an entry that has become a part of another.
    pub(crate) fn remove(&mut self, entry: &Arc<Entry>) {
        self.entries.retain(|other| !Arc::ptr_eq(other, entry));
    }

    pub(crate) fn take_cause(&mut self) -> Option<RequestCause> {
        let cause = self.cause.take()?;
        self.remove(&cause.entry);
        Some(cause)
    }

    /// Takes a cause that an earlier poll has set. Its entry stays, as an earlier failure.
    pub(crate) fn take_stale_cause(&mut self) -> Option<RequestCause> {
        self.cause.take_if(|cause| !cause.is_fresh)
    }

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

    /// Gives the error that is being reported its earlier failures, and the blame that notes name.
    pub(crate) fn add_to(&self, error: &mut Error) {
        let causes = error.raw_texts().list;
        let is_noted_as_clients = self.cause.as_ref().is_some_and(|cause| {
            cause.entry.trace.blame == Some(Blame::Client) && cause.entry.texts().eq(&causes)
        });
        if is_noted_as_clients && !error.is_panic() {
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
                // An inner layer has logged the failure without this note, or as a WARN.
                if is_other || history.blame() == Some(Blame::Client) {
                    history.reopen(Task::Log);
                }
                history.chosen_blame = Some(Blame::Server);
            }
        }
    }
}

/// `causes` are the texts of `error`.
fn as_earlier_failure(entry: &Entry, error: &Error, causes: &[String]) -> EarlierFailure {
    let is_said = |text: &String| causes.iter().any(|cause| shows(cause, text));
    let mut frames = error.frames_outermost_first();
    let has_line = frames.any(|frame| frame.location() == entry.place());
    let root = entry.texts().last();
    let relation = if has_line && root.is_none_or(is_said) {
        Relation::Same
    } else if root.is_some() && entry.texts().all(is_said) {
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
