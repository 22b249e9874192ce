//! What a function under `#[track_from]` does: it leaves an origin for the error that it returns.

use std::panic::Location;
use std::{mem, ptr};

use super::by_traits::{ByTraits, Lender};
use crate::error::{Borrowed, Chain, Frame, Kind, Name, is_foreign};
use crate::foreign::tracing_error::OpenSpans;
use crate::request::{self, Notes, PrintedError, Scope, with_call};
use crate::trail::Trace;

/// Puts a trace into a value that has room for it, so that the request needn't keep an origin.
pub type Carrier<T> = Option<fn(&mut T, Trace)>;

/// A `Status` has its own, at the level before.
impl<T> ByTraits<T, 1> {
    #[inline]
    pub fn carrier(&self) -> Carrier<T> {
        None
    }
}

/// One call of a tracked function.
///
/// If that calls others, they add no frame. They only copy a cause, if it has none itself.
pub struct TrackedCall {
    caller: &'static Location<'static>,
    is_outermost: bool,
    /// Stands in for a layer, where there is none and the value can carry its own trace.
    _scope: Option<Scope>,
}

impl TrackedCall {
    /// Gives `None` if the call has nothing to note.
    #[inline]
    #[track_caller]
    pub fn enter<T>(carrier: Carrier<T>) -> Option<Self> {
        let scope = if request::is_in_scope() {
            None
        } else {
            carrier?;
            Some(Scope::enter(Notes::default(), false, None))
        };
        let caller = Location::caller();
        let outer = request::start_call(caller);
        // Only a direct call has the same caller. Any other may be about another error.
        let is_direct = outer.is_none_or(|outer| ptr::eq(outer, caller));
        is_direct.then(|| Self {
            caller,
            is_outermost: outer.is_none(),
            _scope: scope,
        })
    }

    /// For an argument that lives on in the result, or that can't be copied: its lines come first.
    pub fn inherit<T>(&self, value: &T, lend: Lender<T>, is_moved: bool) {
        if self.is_outermost && (request::has_origins() || request::has_returned_error()) {
            lend(value, &mut |value| self.follow(value, is_moved, false));
        }
    }

    /// Copies an argument that is an error, which the function may drop. Its lines come first.
    #[inline]
    pub fn copy_error<T>(&self, value: &T, lend: Lender<T>, is_moved: bool) {
        lend(value, &mut |value| {
            if value.is_error() {
                self.follow(value, is_moved, true);
            }
        });
    }

    /// Copies an argument that is no error but has `Display`. Its lines come first.
    pub fn copy_text<T>(&self, value: &T, lend: Lender<T>, is_moved: bool) {
        lend(value, &mut |value| {
            if matches!(value, Borrowed::Printable(Some(_), _)) {
                self.follow(value, is_moved, true);
            }
        });
    }

    fn follow(&self, argument: Borrowed<'_>, is_moved: bool, is_copied: bool) {
        if with_call(|trace| trace.dropped.is_some()) != Some(false) {
            return;
        }
        let (chain, ours) = Chain::of(argument).scan();
        let top = PrintedError::of(argument);
        let tracked = || {
            request::with_origins(|origins| {
                if is_moved {
                    origins.take(&top, chain)
                } else {
                    origins.peek(&top, chain)
                }
            })
        };
        // An inner call's argument may have been made just now, and so have no line of its own.
        let found = self
            .is_outermost
            .then(|| request::trace_of_returned(chain).unwrap_or_else(tracked));
        let mut found = found.unwrap_or_default();
        if is_copied {
            found.add_copy(chain, ours.as_ref(), top.shape());
        }
        with_call(|trace| {
            found.frames.append(&mut trace.frames);
            found.spans = found.spans.take().or(trace.spans.take());
            *trace = found;
        });
    }

    /// Leaves the origin of a `#[from]`, and tells whether the value is an error, as it must be.
    ///
    /// `own` is the place of the function itself.
    pub fn converted<T>(
        &self,
        value: &T,
        lend: Lender<T>,
        name: &'static str,
        own: &'static Location<'static>,
    ) -> bool {
        let mut is_error = false;
        lend(value, &mut |error| {
            is_error = error.is_error();
            if is_error && self.is_outermost {
                let trace = self.finish(take_trace(), Some(name), own);
                request::with_origins(|origins| origins.add(PrintedError::of(error), trace));
            }
        });
        is_error
    }

    /// Leaves the origin of what a hand-written function has made. A builder has no `name`, and no frame.
    #[inline]
    pub fn made<T>(
        &self,
        value: &mut T,
        (lend, carrier): (Lender<T>, Carrier<T>),
        name: Option<&'static str>,
        own: &'static Location<'static>,
    ) {
        if !self.is_outermost {
            return;
        }
        if let Some(carry) = carrier {
            let mut trace = self.finish(take_trace(), name, own);
            if trace.frames.is_empty() {
                let name = name.map_or(Name::BY_HAND, Name::Static);
                let frame = Frame::of_kind(Kind::Shared, name, own);
                trace.push(frame, OpenSpans::default());
            }
            return carry(value, trace);
        }
        lend(value, &mut |error| {
            if name.is_some() && request::is_repeat(error) {
                return;
            }
            let mut trace = take_trace();
            request::with_origins(|origins| {
                // An argument that we couldn't see, such as an `impl Into<_>`, may be a source now.
                if trace.is_empty() {
                    trace = origins.take_of_source(Chain::of(error));
                }
                origins.add_made(PrintedError::of(error), self.finish(trace, name, own));
            });
        });
    }

    fn finish(
        &self,
        mut trace: Trace,
        name: Option<&'static str>,
        own: &'static Location<'static>,
    ) -> Trace {
        match name {
            Some(_) if is_foreign(self.caller, own) => trace.has_gaps = true,
            Some(name) => trace.push(Frame::new(name, self.caller), OpenSpans::default()),
            None => {}
        }
        trace
    }
}

fn take_trace() -> Trace {
    with_call(mem::take).unwrap_or_default()
}

impl Drop for TrackedCall {
    #[inline]
    fn drop(&mut self) {
        if self.is_outermost {
            request::end_call();
        }
    }
}

/// Never called: its type is what counts.
pub fn never<T>() -> T {
    unreachable!("only named under `if false`")
}
