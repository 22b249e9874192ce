//! The places that the request's errors came from, until an error is wrapped and gets its own.

use std::panic::Location;
use std::ptr;

use super::forgotten::Forgotten;
use super::origin::Origin;
use super::printed_error::PrintedError;
use crate::error::Chain;
use crate::trail::Trace;

const MAX_ORIGINS: usize = 64;
/// How deep in a chain of errors an origin's error is looked for.
const MAX_LINKS: usize = 32;

/// The latest origins, oldest first. Those of errors that were recovered from are among them.
#[derive(Default)]
#[allow(missing_debug_implementations)]
pub struct Origins {
    latest: Vec<Origin>,
    forgotten: Option<Box<Forgotten>>,
}

impl Origins {
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.latest.is_empty() && self.forgotten.is_none()
    }

    pub(crate) fn add(&mut self, error: PrintedError<'_>, trace: Trace) {
        let names = error.shape().names().count();
        self.push(Origin::new(error, names, trace));
    }

    /// Adds the origin of an error that may have been made on a success, as an argument of `ok_or` is.
    /// Its `Debug` is slow to read, so from the second time on it is known by its text alone.
    pub(crate) fn add_made(&mut self, error: PrintedError<'_>, trace: Trace) {
        let earlier = self
            .latest
            .iter()
            .find(|origin| origin.trace.is_like(&trace));
        match earlier.filter(|_| !trace.is_empty()) {
            Some(earlier) => self.push(Origin::new(error, earlier.names, trace)),
            None => self.add(error, trace),
        }
    }

    /// Adds the origin of an error that is certain to be the one that goes on, in place of its twins.
    pub(crate) fn add_certain(&mut self, error: PrintedError<'_>, trace: Trace) {
        self.latest.retain(|origin| !origin.fits(&error));
        if let Some(forgotten) = &mut self.forgotten {
            forgotten.settle(error.text());
        }
        self.add(error, trace);
    }

    /// Counts one more error with no cause and one frame, if its origin is there already, and tells
    /// whether it is. A loop may repeat it many times.
    pub(super) fn count_again(&mut self, place: &Location<'_>, text: &[u8]) -> bool {
        let is_it = |origin: &&mut Origin| {
            matches!(&origin.trace.frames[..], [frame] if ptr::eq(frame.location(), place))
                && origin.trace.dropped.is_none()
                && origin.trace.spans.is_none()
                && origin.text.as_bytes() == text
        };
        let Some(origin) = self.latest.iter_mut().rfind(is_it) else {
            return false;
        };
        (origin.shape, origin.count) = (None, origin.count + 1);
        true
    }

    pub(super) fn append(&mut self, later: &mut Self) {
        later.latest.drain(..).for_each(|origin| self.push(origin));
        if let Some(forgotten) = later.forgotten.take() {
            self.forgotten.get_or_insert_default().extend(&forgotten);
        }
    }

    /// Takes over the origins of a function that has succeeded. As a rule their errors are gone, so
    /// none is handed out. But one may be inside the `Ok`, and must not get the origin of a twin.
    pub(crate) fn append_as_ambiguous(&mut self, mut later: Self) {
        later.make_ambiguous();
        self.append(&mut later);
    }

    /// From now on, none of these origins is handed out.
    pub(crate) fn make_ambiguous(&mut self) {
        self.latest.iter_mut().for_each(Origin::make_ambiguous);
    }

    fn push(&mut self, mut origin: Origin) {
        let repeated = self
            .latest
            .iter()
            .rposition(|earlier| origin.repeats(earlier));
        if let Some(earlier) = repeated.map(|index| self.latest.remove(index)) {
            origin.count += earlier.count;
            origin.stays |= earlier.stays;
            origin.shape = earlier.shape.and(origin.shape);
            if origin.trace.dropped == earlier.trace.dropped {
                origin.trace.keep_common(&earlier.trace);
            }
        } else if self.latest.len() == MAX_ORIGINS {
            // A loop whose errors differ in their texts gives up one of its own.
            let is_own =
                |other: &Origin| origin.shape.is_none() && other.trace.is_like(&origin.trace);
            let spare = self
                .latest
                .iter()
                .position(|other| other.count == 0 || is_own(other));
            let spare = self.latest.remove(spare.unwrap_or(0));
            self.forgotten
                .get_or_insert_default()
                .add(&spare.text, &spare.trace);
        }
        self.latest.push(origin);
    }

    /// The trace of an error that goes on, and may be asked about again.
    pub(crate) fn peek(&self, top: &PrintedError<'_>, error: Chain<'_>) -> Trace {
        let found = self.best(top).or_else(|| self.of_source(error));
        found.unwrap_or_default().0
    }

    /// The trace of an error that takes it over, so that no other error can get it.
    pub(crate) fn take(&mut self, top: &PrintedError<'_>, error: Chain<'_>) -> Trace {
        self.remove(self.best(top).or_else(|| self.of_source(error)))
    }

    /// Takes the trace of a source of an error that has just been made, and so has none itself.
    pub(crate) fn take_of_source(&mut self, error: Chain<'_>) -> Trace {
        self.remove(self.of_source(error))
    }

    fn remove(&mut self, found: Option<(Trace, Option<usize>)>) -> Trace {
        let (trace, index) = found.unwrap_or_default();
        if let Some(index) = index {
            let origin = &mut self.latest[index];
            origin.count -= 1;
            if origin.count == 0 && !origin.stays {
                self.latest.remove(index);
            }
        }
        trace
    }

    fn of_source(&self, error: Chain<'_>) -> Option<(Trace, Option<usize>)> {
        let links = error
            .links()
            .take(if self.is_empty() { 0 } else { MAX_LINKS });
        links
            .skip(1)
            .find_map(|link| self.best(&PrintedError::of(link)))
    }

    /// The error's trace, and the index of its origin if that is known.
    ///
    /// If several origins fit equally well, nobody can tell which error was recovered from. The trace
    /// is then what they have in common, since a wrong line or cause is worse than none.
    fn best(&self, error: &PrintedError<'_>) -> Option<(Trace, Option<usize>)> {
        let fitting = || {
            self.latest
                .iter()
                .enumerate()
                .filter(|(_, origin)| origin.fits(error))
        };
        let best = fitting().max_by_key(|(_, origin)| (origin.names, origin.count > 0));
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
        // An origin with no shape is that of an inner error only if the best has come by it.
        let is_twin = |origin: &Origin| {
            origin.names == best.names
                || (origin.shape.is_none() && !best.trace.continues(&origin.trace))
        };
        let (mut trace, mut is_sure) = (best.trace.clone(), true);
        for (_, twin) in fitting().filter(|&(other, origin)| other != index && is_twin(origin)) {
            is_sure &= twin.trace.is_like(&best.trace);
            trace.keep_common(&twin.trace);
        }
        Some((trace, is_sure.then_some(index)))
    }
}
