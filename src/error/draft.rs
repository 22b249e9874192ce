//! How an error is made, and marked while it is reported.

use std::ops::Deref;
use std::sync::Arc;

use super::cause::Cause;
use super::failure::{Failure, Refusal};
use super::frame::{Frame, Trace};
use super::id::{ErrorId, Serial};
use super::marks::{Duty, Entry, Ledger, Listener, Mark, Marks};
use super::phase::Phase;
use super::record::{Error, Notes, Origin, Record, Root};
use super::survey::{may_matter, survey};
use crate::catch::{capture_backtrace, contain};
use crate::foreign::{Report, tonic};

/// An error that its newest wrapper is still classifying and reporting.
///
/// Hooks see it as an `&Error`. A clone that they take is a copy, which later marks don't reach.
#[derive(Debug)]
pub(crate) struct Draft(Error);

/// Making one.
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
        let is_mere_box = *above == 0
            && root.answer().is_none()
            && !matches!(root.cause, Cause::Report(Report::Eyre(_)));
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

/// Marking it.
impl Draft {
    #[inline]
    fn marks(&self) -> &Marks {
        &self.0.0.marks
    }

    fn record_mut(&mut self) -> &mut Record {
        Arc::get_mut(&mut self.0.0).expect("a draft's clones are copies, and none is taken yet")
    }

    fn ledger_mut(&mut self) -> &Ledger {
        self.record_mut().ledger.get_or_insert_default()
    }

    /// Whether no layer has done the duty yet.
    #[inline]
    pub(crate) fn is_due(&self, duty: Duty) -> bool {
        let in_ledger = |ledger: &Arc<Ledger>| ledger.has(Entry::Done(duty));
        !self.marks().has(duty.mark()) && !self.0.0.ledger.as_ref().is_some_and(in_ledger)
    }

    /// Whether the duty falls to the caller. From now on it counts as done.
    #[inline]
    pub(crate) fn claim(&self, duty: Duty) -> bool {
        let first = !self.marks().has(duty.mark());
        self.marks().set(duty.mark(), true);
        let ledger = self.0.0.ledger.as_ref();
        first && ledger.is_none_or(|ledger| ledger.add(Entry::Done(duty)))
    }

    /// Whether this is the first that the layer hears of the failure.
    #[inline]
    pub(crate) fn is_news_to(&self, layer: Listener) -> bool {
        self.0.0.ledger.as_ref().is_none_or(|ledger| {
            let heard = Entry::Heard(layer, self.0.0.trace.passed());
            !ledger.has(Entry::Told(layer)) && ledger.add(heard)
        })
    }

    /// Makes each layer report the failure once, however many requests it fails.
    pub(crate) fn lasting(mut self) -> Self {
        self.ledger_mut();
        self
    }

    /// Notes that the layer's reporter has reported this [lasting](Self::lasting) failure.
    pub(crate) fn note_told(error: &Error, layer: Listener) {
        if let Some(ledger) = &error.0.ledger {
            ledger.add(Entry::Told(layer));
        }
    }

    #[inline]
    pub(crate) fn mark_reported(&self) {
        self.marks().set(Mark::Reported, true);
    }

    #[inline]
    pub(crate) fn blames_client(&self) -> bool {
        self.marks().has(Mark::ClientFault)
    }

    pub(crate) fn set_client_fault(&self, client_fault: bool) {
        self.marks().set(Mark::ClientFault, client_fault);
    }

    /// Gives a new failure the id that a client has been told.
    pub(crate) fn adopt_id(&mut self, id: ErrorId) {
        if let Origin::Owned(root) = &mut self.record_mut().origin {
            root.notes.get_or_insert_default().adopted_id = Some(id);
        }
    }

    /// The error that this draft will be. Unlike a clone, it gets the marks still to come.
    #[inline]
    pub(crate) fn share(&self) -> Error {
        Error(Arc::clone(&self.0.0))
    }

    #[inline]
    pub(crate) fn finish(self) -> Error {
        self.marks().set(Mark::Draft, false);
        self.0
    }

    /// An error whose newest frame the next wrapper replaces with its own.
    pub(crate) fn finish_provisionally(self) -> Error {
        self.marks().set(Mark::Provisional, true);
        self.finish()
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
