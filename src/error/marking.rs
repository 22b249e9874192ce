//! What a wrapper notes on a draft while it reports it.

use std::sync::Arc;

use super::draft::Draft;
use super::id::ErrorId;
use super::marks::{Duty, Entry, Ledger, Listener, Mark, Marks};
use super::record::{Error, Origin, Record};

impl Draft {
    #[inline]
    pub(super) fn marks(&self) -> &Marks {
        &self.0.0.marks
    }

    fn record_mut(&mut self) -> &mut Record {
        Arc::get_mut(&mut self.0.0).expect("a draft's clones are copies, and none is taken yet")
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
        self.record_mut().ledger.get_or_insert_default();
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
