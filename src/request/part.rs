//! Running a part of a marked function's body apart from the exit that is under way.
//!
//! The part is a closure or a future. It starts with no failed helpers, so that it can neither clear
//! the exit's nor add to them before it has ended.

use std::mem;
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::current::with_origins;
use super::marked::Callees;
use super::origins::Origins;
use super::scope::with_current;

/// What has to wait: the state of the exit while the part runs, or that of a part that is pending.
///
/// It does nothing as it drops, since a future may be dropped anywhere.
#[allow(missing_debug_implementations)]
pub struct Part {
    callees: Callees,
    helpers: Option<Box<Origins>>,
    is_ignored: bool,
}

// It holds only copies, and an async block that has these traits must keep them.
impl UnwindSafe for Part {}
impl RefUnwindSafe for Part {}

impl Part {
    /// The state of a part that hasn't started.
    #[inline]
    pub(crate) fn new(callees: Callees) -> Self {
        Self {
            callees,
            helpers: None,
            is_ignored: callees == Callees::Ignored,
        }
    }

    /// Changes places with the state of the marked function that is running, if one is.
    #[inline]
    pub(crate) fn swap(&mut self) {
        with_current(|current| {
            mem::swap(current.callees.as_mut()?, &mut self.callees);
            let contents = &mut current.notes.0;
            let has_evidence = contents.as_ref().is_some_and(|all| all.evidence.is_some());
            if has_evidence || self.helpers.is_some() {
                let evidence = contents
                    .get_or_insert_default()
                    .evidence
                    .get_or_insert_default();
                mem::swap(&mut evidence.helpers, &mut self.helpers);
            }
            Some(())
        });
    }

    /// Ends the part, and hands its helpers to the exit unless they are ignored.
    #[inline]
    pub(crate) fn end(&mut self) {
        let is_ignored = self.is_ignored || self.callees == Callees::Ignored;
        self.swap();
        if self.callees == Callees::Handlers {
            end_service();
        }
        if let Some(helpers) = self.helpers.take().filter(|_| !is_ignored) {
            super::with_evidence(|evidence| evidence.add_helpers(helpers));
        }
    }
}

/// Says what the marked functions that fail from now on are, and gives what they were.
#[inline]
pub(crate) fn replace_callees(callees: Callees) -> Callees {
    let before = with_current(|current| Some(mem::replace(current.callees.as_mut()?, callees)));
    if before == Some(Some(Callees::Handlers)) {
        end_service();
    }
    before.flatten().unwrap_or(callees)
}

/// The handler's error has become a response, so no error from now on is that one.
#[cold]
fn end_service() {
    if super::has_origins() {
        super::take_answering();
        with_origins(Origins::retire_causes);
    }
}
