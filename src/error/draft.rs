//! How an error is made.

use std::ops::Deref;
use std::sync::Arc;

use super::cause::Cause;
use super::failure::{Failure, Refusal};
use super::frame::{Frame, Trace};
use super::id::Serial;
use super::marks::{Mark, Marks};
use super::phase::Phase;
use super::record::{Error, Notes, Origin, Record, Root};
use super::survey::{may_matter, survey};
use crate::catch::{capture_backtrace, contain};
use crate::foreign::tonic;

/// An error that its newest wrapper is still classifying and reporting.
///
/// Hooks see it as an `&Error`. A clone that they take is a copy, which later marks don't reach.
#[derive(Debug)]
pub(crate) struct Draft(pub(super) Error);

impl Draft {
    /// Starts a failure, or continues the one that `failure` is or holds.
    #[inline(always)]
    pub(crate) fn wrap(failure: Failure, frame: Frame, phase: Phase) -> Self {
        match failure {
            Failure::Other(cause) if !may_matter(&cause) => {
                Self::start(with_backtrace(Root { cause, notes: None }), frame, phase)
            }
            failure => Self::search(failure, frame, phase),
        }
    }

    fn search(failure: Failure, frame: Frame, phase: Phase) -> Self {
        let (root, wants_backtrace) = match failure {
            Failure::Ours(error) => return Self::resume(error, frame, phase),
            Failure::Other(cause) => (surveyed(cause), true),
            Failure::Refusal(refusal) => refused(*refusal),
        };
        let Some((nested, above)) = root.nested() else {
            let root = if wants_backtrace {
                with_backtrace(root)
            } else {
                root
            };
            return Self::start(root, frame, phase);
        };
        // An eyre report is kept for what its handler holds.
        let is_mere_box = *above == 0 && root.answer().is_none() && !root.cause.is_eyre();
        // Each error that is kept makes the chain, and the recursion that drops it, deeper.
        if !is_mere_box && !nested.0.trace.is_full() {
            return Self::around(root, frame, phase);
        }
        let nested = nested.clone();
        // A status that is dropped is as a rule the one that was made from the error beneath it.
        let covers = !is_mere_box && !root.links().all(|link| tonic::code(link).is_some());
        contain("a cause's Drop", || drop(root));
        let draft = Self::resume(nested, frame, phase);
        if covers {
            draft.marks().set(Mark::Covered, true);
        }
        draft
    }

    #[inline(always)]
    fn start(root: Root, frame: Frame, phase: Phase) -> Self {
        Self(Error(Arc::new(Record {
            origin: Origin::Owned(root),
            trace: Trace::new(frame),
            serial: Serial::next(),
            phase,
            marks: Marks::of_draft(),
            ledger: None,
        })))
    }

    /// Continues the failure that is nested in `root`, or starts one if there is none.
    fn around(root: Root, frame: Frame, phase: Phase) -> Self {
        match root.nested().map(|(nested, _)| nested.clone()) {
            Some(nested) => Self::continued(nested.copy_with(Origin::Owned(root)), frame, phase),
            None => Self::start(root, frame, phase),
        }
    }

    fn resume(mut error: Error, frame: Frame, phase: Phase) -> Self {
        match Arc::get_mut(&mut error.0) {
            Some(record) if !matches!(record.origin, Origin::Proxy(_)) => {
                pass(record, frame, phase);
                Self(error)
            }
            _ => Self::continued(error.copy(), frame, phase),
        }
    }

    fn continued(mut record: Record, frame: Frame, phase: Phase) -> Self {
        pass(&mut record, frame, phase);
        Self(Error(Arc::new(record)))
    }

    /// Wraps a cause that [`take_back`](Self::take_back) will return to its owner.
    pub(crate) fn lend(cause: Cause, frame: Frame, fingerprint: fn(&Error) -> u64) -> Self {
        let mut root = surveyed(cause);
        root.notes.get_or_insert_default();
        let draft = Self::around(root, frame, Phase::Call);
        draft.marks().set(Mark::Lent, true);
        if let Some(notes) = &draft.root().notes {
            _ = notes.fingerprint.set(fingerprint(&draft));
        }
        draft
    }

    pub(crate) fn take_back(self) -> Cause {
        match Arc::into_inner(self.0.0).map(|record| record.origin) {
            Some(Origin::Owned(root)) => root.cause,
            _ => unreachable!("no clone of a lent error shares its record"),
        }
    }
}

impl Deref for Draft {
    type Target = Error;

    fn deref(&self) -> &Error {
        &self.0
    }
}

fn pass(record: &mut Record, frame: Frame, phase: Phase) {
    if record.marks.has(Mark::Provisional) {
        record.trace.replace_outermost(frame);
        record.marks.set(Mark::Provisional, false);
    } else {
        record.trace.push(frame);
    }
    record.phase = record.phase.then(phase);
    record.marks.set(Mark::Draft, true);
}

fn surveyed(cause: Cause) -> Root {
    let notes = survey(&cause);
    Root { cause, notes }
}

#[inline(always)]
fn with_backtrace(mut root: Root) -> Root {
    if root.cause.backtrace().is_none() {
        if let Some(backtrace) = capture_backtrace() {
            root.notes.get_or_insert_default().backtrace = Some(backtrace);
        }
    }
    root
}

/// The root of a refusal, and whether it wants a backtrace.
fn refused(refusal: Refusal) -> (Root, bool) {
    let Refusal {
        answer,
        reason,
        wants_backtrace,
    } = refusal;
    let mut root = match reason {
        None => {
            let cause = Cause::Boxed(answer);
            return (Root { cause, notes: None }, wants_backtrace);
        }
        Some(Failure::Ours(error)) => surveyed(Cause::Boxed(Box::new(error))),
        Some(Failure::Other(cause)) => surveyed(cause),
        Some(Failure::Refusal(earlier)) => refused(*earlier).0,
    };
    root.notes.get_or_insert_with(Box::<Notes>::default).answer = Some(answer);
    (root, wants_backtrace)
}
