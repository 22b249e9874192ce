//! Records a kept error in the current request: on the trail, and as an origin or a cause.

use std::sync::Arc;

use super::run::Keeping;
use crate::error::{Borrowed, Chain, Error, ErrorCopy, Frame, with_short_debug};
use crate::foreign::DebugShape;
use crate::foreign::tracing_error::OpenSpans;
use crate::request::{self, FunctionState, PrintedError, Role};
use crate::trail::{Entry, RequestCause, Trace};

/// A kept error with more frames than this is deeply nested. Its chain may have grown at each
/// frame, so only the top of the chain is copied.
const MAX_SHALLOW: usize = 8;

/// A kept error that is leaving a function, and is yet to be recorded in the request.
///
/// [`Leaving::new`] collects the trace, and [`Leaving::record`] stores the failure. In between, an
/// [`Error`] inside the kept error may take the trace.
pub(super) struct Leaving {
    /// If the function is marked, its name and the state that the call has collected.
    marked: Option<(&'static str, Box<FunctionState>)>,
    /// What is known of the error, without the function's own frame.
    pub(super) trace: Trace,
}

impl Leaving {
    /// Collects the cause and the frames of `error`. Removes from the trail each entry that becomes
    /// a part of that cause.
    ///
    /// `callee` is the name of the function that the exit calls directly.
    pub(super) fn new(error: Borrowed<'_>, keeping: Option<Keeping>, callee: &str) -> Self {
        let (printed, chain) = (PrintedError::of(error), Chain::of(error));
        let mode = keeping.map(|keeping| (keeping.marked_as, keeping.state.unwrap_or_default()));
        let (trace, marked) = match mode {
            // A plain `#[wrap_error]` has no state of its own, and shares the caller's origins.
            None => (
                request::with_origins(|origins| origins.take(&printed, chain)),
                None,
            ),
            Some((None, mut state)) => (state.origins.take(&printed, chain), None),
            Some((Some(name), mut state)) => {
                let FunctionState { origins, exit } = &mut *state;
                // A helper's error that is passed on unchanged wasn't made in this function, so
                // this function's origins don't apply.
                let is_from_helper = exit.failure_of(callee).is_some() && exit.dropped.is_none();
                let tracked = (!is_from_helper).then(|| origins.peek(&printed, chain));
                let (trace, taken) = exit.take_cause(callee, tracked.unwrap_or_default());
                for entry in taken.iter().flatten() {
                    request::with_trail(|trail| trail.remove(entry));
                }
                (trace, Some((name, state)))
            }
        };
        Self { marked, trace }
    }

    /// Puts the failure on the trail, with the function's `frame` and the `spans` that were open
    /// there.
    ///
    /// - Under `keep = true` or a plain `#[wrap_error]`, the trace also becomes an origin.
    /// - A helper's failure is also offered to the marked caller's exit, as a possible cause.
    /// - The failure of any other marked function becomes the request's cause.
    ///
    /// `spans` is `None` if an [`Error`] inside `error` has already taken the frame and the trace.
    /// No origin is added then.
    pub(super) fn record(
        self,
        error: Borrowed<'_>,
        type_name: &'static str,
        frame: &Frame,
        spans: Option<OpenSpans>,
    ) {
        let Self { marked, mut trace } = self;
        let wrapped_has_trace = spans.is_none();
        if wrapped_has_trace {
            trace = Trace {
                blame: trace.blame,
                ..Trace::default()
            };
        }
        trace.push(frame.clone().with_context(None), spans.unwrap_or_default());

        let has_marked_caller = request::role() != Role::Unmarked;
        let reads_only_top = match &marked {
            Some((_, state)) => has_marked_caller && state.exit.is_deeply_nested(),
            None => trace.frames.len() > MAX_SHALLOW,
        };
        let (printed, chain) = (PrintedError::of(error), Chain::of(error));
        let (chain, wrapped) = if reads_only_top {
            chain.first_links()
        } else {
            chain
        }
        .scan();
        let copy = copy_error(
            error,
            chain,
            wrapped.as_ref(),
            (!reads_only_top).then_some(&printed),
        );
        let Some((name, mut state)) = marked else {
            let entry = Entry::new(copy, wrapped.as_ref(), trace.clone());
            request::with_trail(|trail| trail.push(Arc::new(entry)));
            if !wrapped_has_trace {
                request::with_origins(|origins| origins.add(printed, trace));
            }
            return;
        };

        let entry = Arc::new(Entry::new(copy, wrapped.as_ref(), trace));
        hand_over_origins(&mut state);
        if has_marked_caller {
            request::with_trail(|trail| trail.push(Arc::clone(&entry)));
            request::with_exit_state(|exit| exit.add_callee(name, entry, &state.exit));
        } else {
            let mut cause = RequestCause::new(entry, chain, wrapped);
            cause.returned_type = Some(type_name);
            request::set_cause(cause);
        }
    }
}

/// Moves a finished function's origins to the caller, as ambiguous origins.
///
/// No error gets the trace of such an origin. But an error that outlives the function, as inside an
/// `Ok`, then can't get the trace of an identical error either.
pub(super) fn hand_over_origins(state: &mut FunctionState) {
    if !state.origins.is_empty() {
        let own = std::mem::take(&mut state.origins);
        request::with_origins(|origins| origins.append_as_ambiguous(own));
    }
}

/// Copies the texts of `error`. With `printed`, the copy also has what the error's types add to a
/// fingerprint.
fn copy_error(
    error: Borrowed<'_>,
    chain: Chain<'_>,
    wrapped: Option<&Error>,
    printed: Option<&PrintedError<'_>>,
) -> ErrorCopy {
    match printed {
        // A value that has only `Debug` may be private data, such as a tuple with a 4xx's body. So
        // copy no text.
        _ if !error.has_display() => ErrorCopy::of_types(
            chain,
            &with_short_debug(|| DebugShape::first_name_of(&error)).0,
        ),
        Some(printed) => ErrorCopy::of(chain, wrapped, printed.shape()),
        None => ErrorCopy::of_texts(chain, wrapped),
    }
}
