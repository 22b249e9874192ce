//! The run-time half of `#[track_from]`: records an origin for the error that a function returns.
//!
//! A hand-written tracked function expands to roughly this:
//!
//! ```text
//! let call = TrackedCall::enter(..);
//! if let Some(call) = &call { call.copy_error(&argument, ..); }
//! let mut result = { /* the body */ };
//! if let Some(call) = call { call.made(&mut result, ..); }
//! result
//! ```

use std::panic::Location;
use std::{mem, ptr};

use super::by_traits::{ByTraits, Lender};
use crate::error::{Borrowed, Chain, Frame, Kind, Name, is_outside_user_code};
use crate::foreign::tracing_error::OpenSpans;
use crate::request::{self, Notes, PrintedError, Scope, with_call};
use crate::trail::Trace;

/// A function that stores a trace inside a `T`, so that the request needn't keep an origin. `None`
/// if `T` can't hold a trace.
pub type Carrier<T> = Option<fn(&mut T, Trace)>;

/// The fallback for a type that can't hold a trace. tonic's `Status` has a `carrier` at level 0.
impl<T> ByTraits<T, 1> {
    #[inline]
    pub fn carrier(&self) -> Carrier<T> {
        None
    }
}

/// One call of a tracked function.
///
/// If tracked functions call each other, only the outermost call adds a frame. An inner call only
/// copies an argument as the cause, and only if no cause has been copied yet.
pub struct TrackedCall {
    caller: &'static Location<'static>,
    is_outermost: bool,
    /// A temporary scope, for a call outside any layer whose result can carry its own trace.
    _scope: Option<Scope>,
}

/// What a tracked call takes from an argument.
#[derive(Clone, Copy, PartialEq)]
enum Take {
    TraceOnly,
    /// Also a copy of the argument, as the cause.
    TraceAndCopy,
}

impl TrackedCall {
    /// Starts a call. Returns `None` if there is nothing to record: outside a request with no
    /// `carrier`, or in a call that another tracked function makes indirectly.
    #[inline]
    #[track_caller]
    pub fn enter<T>(carrier: Carrier<T>) -> Option<Self> {
        let scope = if request::is_in_scope() {
            None
        } else {
            carrier?;
            let catches_panics = false;
            Some(Scope::enter(Notes::default(), catches_panics, None))
        };
        let caller = Location::caller();
        let outer = request::start_call(caller);
        // `#[track_caller]` passes the outer call's location on only to a direct call. An indirect
        // call may be about another error.
        let is_direct = outer.is_none_or(|outer| ptr::eq(outer, caller));
        is_direct.then(|| Self {
            caller,
            is_outermost: outer.is_none(),
            _scope: scope,
        })
    }

    /// Starts the call's trace with the trace of an argument, and copies no text. This is for an
    /// argument that lives on in the result, or that can't be copied.
    pub fn inherit<T>(&self, value: &T, lend: Lender<T>, is_moved: bool) {
        if self.is_outermost && (request::has_origins() || request::has_returned_error()) {
            lend(value, &mut |value| {
                self.read_argument(value, is_moved, Take::TraceOnly);
            });
        }
    }

    /// If the argument is an error, copies it as the cause, since the function may drop the
    /// argument. The argument's frames go before the call's own.
    #[inline]
    pub fn copy_error<T>(&self, value: &T, lend: Lender<T>, is_moved: bool) {
        lend(value, &mut |value| {
            if value.is_error() {
                self.read_argument(value, is_moved, Take::TraceAndCopy);
            }
        });
    }

    /// Like `copy_error`, for an argument that has `Display` but isn't an error.
    pub fn copy_text<T>(&self, value: &T, lend: Lender<T>, is_moved: bool) {
        lend(value, &mut |value| {
            if matches!(value, Borrowed::Printable(Some(_), _)) {
                self.read_argument(value, is_moved, Take::TraceAndCopy);
            }
        });
    }

    /// Puts the argument's trace in front of the call's trace, unless the call already has a cause.
    ///
    /// A moved argument uses up its origin. A borrowed argument lives on, so its origin stays.
    fn read_argument(&self, argument: Borrowed<'_>, is_moved: bool, take: Take) {
        if with_call(|trace| trace.dropped.is_some()) != Some(false) {
            return;
        }
        let (chain, wrapped) = Chain::of(argument).scan();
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
        // Only the outermost call looks for an origin. An inner call's argument may have just been
        // made, and so have no origin of its own.
        let found = self
            .is_outermost
            .then(|| request::trace_of_returned(chain).unwrap_or_else(tracked));
        let mut found = found.unwrap_or_default();
        if take == Take::TraceAndCopy {
            found.add_copy(chain, wrapped.as_ref(), top.shape());
        }
        with_call(|trace| {
            found.frames.append(&mut trace.frames);
            found.spans = found.spans.take().or(trace.spans.take());
            *trace = found;
        });
    }

    /// Records the origin of an error that a `#[from]` conversion has made. Returns whether `value`
    /// is known to be an error. If not, nothing is recorded.
    ///
    /// `own` is the location of the tracked function itself.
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
                let trace = self.add_caller(take_trace(), Some(name), own);
                request::with_origins(|origins| origins.add(PrintedError::of(error), trace));
            }
        });
        is_error
    }

    /// Records the origin of the value that a hand-written function returns, or stores the trace in
    /// the value if there is a `carrier`.
    ///
    /// `name` is `None` for a builder method, which adds no frame for its caller. `own` is the
    /// location of the tracked function itself.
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
            let mut trace = self.add_caller(take_trace(), name, own);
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
                // An argument that couldn't be inspected, such as an `impl Into<_>`, may have
                // become a source of `error`.
                if trace.is_empty() {
                    trace = origins.take_of_source(Chain::of(error));
                }
                origins.add_made(PrintedError::of(error), self.add_caller(trace, name, own));
            });
        });
    }

    /// Adds the caller's frame to `trace`, unless `name` is `None`. If the caller isn't a line of
    /// the user's code, marks the trace as having gaps instead.
    fn add_caller(
        &self,
        mut trace: Trace,
        name: Option<&'static str>,
        own: &'static Location<'static>,
    ) -> Trace {
        match name {
            Some(_) if is_outside_user_code(self.caller, own) => trace.has_gaps = true,
            Some(name) => trace.push(Frame::new(name, self.caller), OpenSpans::default()),
            None => {}
        }
        trace
    }
}

/// Takes the trace that the current tracked call has collected from its arguments.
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

/// Stands for a value of any type in generated code. Appears only under `if false`.
pub fn never<T>() -> T {
    unreachable!("only named under `if false`")
}
