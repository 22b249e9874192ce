//! Remembers the trace of each foreign error, until the error is wrapped and can hold a trace.
//!
//! ```text
//! a tracked `From` runs at a.rs:7    add("no such user", [a.rs:7])
//! a wrapper receives the error       take("no such user") -> [a.rs:7]
//! ```
//!
//! An error is looked up by its printed form. If identical errors have different traces, the lookup
//! returns only what the traces have in common.

use std::panic::Location;
use std::ptr;

use super::forgotten::Forgotten;
use super::origin::Origin;
use super::printed_error::PrintedError;
use crate::error::Chain;
use crate::trail::Trace;

const MAX_ORIGINS: usize = 64;
/// How many links of an error's chain are searched for an origin.
const MAX_LINKS: usize = 32;

/// The latest origins of a request or of one function call, including the origins of errors that
/// the code recovered from.
#[derive(Default)]
#[allow(missing_debug_implementations)]
pub struct Origins {
    /// Oldest first.
    latest: Vec<Origin>,
    /// Hashes of the origins that were evicted from `latest`.
    forgotten: Option<Box<Forgotten>>,
}

impl Origins {
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.latest.is_empty() && self.forgotten.is_none()
    }

    pub(crate) fn add(&mut self, error: PrintedError<'_>, trace: Trace) {
        let name_count = error.shape().names().count();
        self.push(Origin::new(error, name_count, trace));
    }

    /// Adds the origin of an error that may have been created on a success path, like the argument
    /// of `ok_or`.
    ///
    /// Reading a `Debug` is slow. So if an earlier origin has the same lines and cause, the new
    /// origin skips the shape and matches by text alone.
    pub(crate) fn add_made(&mut self, error: PrintedError<'_>, trace: Trace) {
        let earlier = self
            .latest
            .iter()
            .find(|origin| origin.trace.is_like(&trace));
        match earlier.filter(|_| !trace.is_empty()) {
            Some(earlier) => self.push(Origin::new(error, earlier.name_count, trace)),
            None => self.add(error, trace),
        }
    }

    /// Adds the origin of an error that is known to be propagating, and removes the origins of
    /// identical errors.
    pub(crate) fn add_certain(&mut self, error: PrintedError<'_>, trace: Trace) {
        self.latest.retain(|origin| !origin.matches(&error));
        if let Some(forgotten) = &mut self.forgotten {
            forgotten.remove_text(error.text());
        }
        self.add(error, trace);
    }

    /// Counts one more error for an existing origin that has `text`, a single frame at `place`, no
    /// cause and no spans. Returns whether there is such an origin.
    ///
    /// This is the fast path for a loop that creates the same error many times.
    pub(super) fn count_again(&mut self, place: &Location<'_>, text: &[u8]) -> bool {
        let is_same = |origin: &&mut Origin| {
            matches!(&origin.trace.frames[..], [frame] if ptr::eq(frame.location(), place))
                && origin.trace.dropped.is_none()
                && origin.trace.spans.is_none()
                && origin.text.as_bytes() == text
        };
        let Some(origin) = self.latest.iter_mut().rfind(is_same) else {
            return false;
        };
        (origin.shape, origin.count) = (None, origin.count + 1);
        true
    }

    /// Moves all origins out of `later`, and adds each as the newest.
    pub(super) fn append(&mut self, later: &mut Self) {
        later.latest.drain(..).for_each(|origin| self.push(origin));
        if let Some(forgotten) = later.forgotten.take() {
            self.forgotten.get_or_insert_default().extend(&forgotten);
        }
    }

    /// Adds the origins of a function that has returned, and makes each origin ambiguous.
    ///
    /// The errors of those origins are usually gone, so no error gets their traces. But such an
    /// error may survive, for example inside an `Ok`, and must not get the trace of an identical
    /// error.
    pub(crate) fn append_as_ambiguous(&mut self, mut later: Self) {
        later.make_ambiguous();
        self.append(&mut later);
    }

    /// Stops any error from getting the trace of an origin that has been added so far.
    pub(crate) fn make_ambiguous(&mut self) {
        self.latest.iter_mut().for_each(Origin::make_ambiguous);
    }

    /// Adds `origin` as the newest, merged with an earlier origin that `origin` repeats. If the
    /// list is full, evicts one origin to `forgotten`.
    fn push(&mut self, mut origin: Origin) {
        let repeated = self
            .latest
            .iter()
            .rposition(|earlier| origin.repeats(earlier));
        if let Some(earlier) = repeated.map(|index| self.latest.remove(index)) {
            origin.count += earlier.count;
            origin.has_uncounted |= earlier.has_uncounted;
            origin.shape = earlier.shape.and(origin.shape);
            if origin.trace.dropped == earlier.trace.dropped {
                origin.trace.keep_common(&earlier.trace);
            }
        } else if self.latest.len() == MAX_ORIGINS {
            // Prefer to evict an ambiguous origin, or an origin from the same loop. A loop whose
            // errors differ in text then doesn't push out unrelated origins.
            let is_same_loop =
                |other: &Origin| origin.shape.is_none() && other.trace.is_like(&origin.trace);
            let evicted = self
                .latest
                .iter()
                .position(|other| other.count == 0 || is_same_loop(other));
            let evicted = self.latest.remove(evicted.unwrap_or(0));
            self.forgotten
                .get_or_insert_default()
                .add(&evicted.text, &evicted.trace);
        }
        self.latest.push(origin);
    }

    /// Returns the trace of `error` without consuming the origin, for an error that may be looked
    /// up again. `top` is the printed form of the first link of `error`.
    pub(crate) fn peek(&self, top: &PrintedError<'_>, error: Chain<'_>) -> Trace {
        let found = self.lookup(top).or_else(|| self.lookup_sources(error));
        found.unwrap_or_default().0
    }

    /// Returns the trace of `error` and consumes the origin, so that no other error gets the trace.
    /// `top` is the printed form of the first link of `error`.
    pub(crate) fn take(&mut self, top: &PrintedError<'_>, error: Chain<'_>) -> Trace {
        self.remove(self.lookup(top).or_else(|| self.lookup_sources(error)))
    }

    /// Like [`Self::take`], but searches only the sources of `error`. An error that has just been
    /// created has no origin yet.
    pub(crate) fn take_of_source(&mut self, error: Chain<'_>) -> Trace {
        self.remove(self.lookup_sources(error))
    }

    /// Returns the trace of a lookup's result, and decrements the count of the origin if the result
    /// has an index.
    fn remove(&mut self, found: Option<(Trace, Option<usize>)>) -> Trace {
        let (trace, index) = found.unwrap_or_default();
        if let Some(index) = index {
            let origin = &mut self.latest[index];
            origin.count -= 1;
            if origin.count == 0 && !origin.has_uncounted {
                self.latest.remove(index);
            }
        }
        trace
    }

    /// Looks up each source of `error`, outermost first, and returns the first result.
    fn lookup_sources(&self, error: Chain<'_>) -> Option<(Trace, Option<usize>)> {
        let links = error
            .links()
            .take(if self.is_empty() { 0 } else { MAX_LINKS });
        links
            .skip(1)
            .find_map(|link| self.lookup(&PrintedError::of(link)))
    }

    /// Returns the trace of `error`, and the index of the origin if the origin is certain. Returns
    /// `None` if no origin matches.
    ///
    /// The match with the most names wins, which is the outermost wrapper. If several origins match
    /// equally well, there is no telling which error the code recovered from. The result is then
    /// what the traces have in common, since a wrong line or cause is worse than none.
    fn lookup(&self, error: &PrintedError<'_>) -> Option<(Trace, Option<usize>)> {
        let matching = || {
            self.latest
                .iter()
                .enumerate()
                .filter(|(_, origin)| origin.matches(error))
        };
        let best = matching().max_by_key(|(_, origin)| (origin.name_count, origin.count > 0));
        let is_forgotten = self.forgotten.as_ref().is_some_and(|forgotten| {
            let none = Trace::default();
            forgotten.has_identical(error.text(), best.map_or(&none, |(_, best)| &best.trace))
        });
        if is_forgotten || best?.1.count == 0 {
            let unknown = Trace {
                has_gaps: true,
                ..Trace::default()
            };
            return Some((unknown, None));
        }
        let (index, best) = best?;
        // A match with fewer names belongs to an error inside `best`'s error, and is no rival. But
        // a match with no shape counts as an inner error only if `best` starts with that match's
        // frames.
        let is_rival = |origin: &Origin| {
            origin.name_count == best.name_count
                || (origin.shape.is_none() && !best.trace.continues(&origin.trace))
        };
        let (mut trace, mut is_certain) = (best.trace.clone(), true);
        for (_, rival) in matching().filter(|&(other, origin)| other != index && is_rival(origin)) {
            is_certain &= rival.trace.is_like(&best.trace);
            trace.keep_common(&rival.trace);
        }
        Some((trace, is_certain.then_some(index)))
    }
}
