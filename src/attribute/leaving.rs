//! Telling the request of an error that leaves a function unchanged.

use std::sync::Arc;

use super::run::Keeping;
use crate::error::{Borrowed, Chain, Error, ErrorCopy, Frame, briefly};
use crate::foreign::DebugShape;
use crate::foreign::tracing_error::OpenSpans;
use crate::request::{self, FunctionState, PrintedError, Role};
use crate::trail::{Entry, RequestCause, Trace};

/// A kept error that has passed this many lines may have grown at each.
const MAX_SHALLOW: usize = 8;

/// One call that has failed, while the request is being told.
pub(super) struct Leaving {
    /// The name of a marked function, and what the function has collected.
    marked: Option<(&'static str, Box<FunctionState>)>,
    /// What is known of the error, without the function's own frame.
    pub(super) trace: Trace,
}

impl Leaving {
    /// Works out the cause and the lines of `error`. Entries that become a part of those leave the trail.
    ///
    /// `callee` is the function that the exit calls directly.
    pub(super) fn new(error: Borrowed<'_>, keeping: Option<Keeping>, callee: &str) -> Self {
        let (printed, chain) = (PrintedError::of(error), Chain::of(error));
        let own = keeping.map(|keeping| (keeping.marked_as, keeping.state.unwrap_or_default()));
        let (trace, marked) = match own {
            // A plain `#[wrap_error]` leaves its origins with its caller's.
            None => (
                request::with_origins(|origins| origins.take(&printed, chain)),
                None,
            ),
            Some((None, mut state)) => (state.origins.take(&printed, chain), None),
            Some((Some(name), mut state)) => {
                let FunctionState { origins, exit } = &mut *state;
                // An error that a direct call has passed on unchanged was not made in this function.
                let is_helpers = exit.failure_of(callee).is_some() && exit.dropped.is_none();
                let tracked = (!is_helpers).then(|| origins.peek(&printed, chain));
                let (trace, taken) = exit.take_cause(callee, tracked.unwrap_or_default());
                for entry in taken.iter().flatten() {
                    request::with_trail(|trail| trail.remove(entry));
                }
                (trace, Some((name, state)))
            }
        };
        Self { marked, trace }
    }

    /// Puts the failure on the trail, with the function's `frame` and the `spans` that were open there.
    /// `spans` is `None` if an [`Error`] inside `error` has taken that frame and the trace.
    pub(super) fn record(
        self,
        error: Borrowed<'_>,
        type_name: &'static str,
        frame: &Frame,
        spans: Option<OpenSpans>,
    ) {
        let Self { marked, mut trace } = self;
        let is_inside = spans.is_none();
        if is_inside {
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
            chain.only_top()
        } else {
            chain
        }
        .scan();
        let copy = copy(
            error,
            chain,
            wrapped.as_ref(),
            (!reads_only_top).then_some(&printed),
        );
        let Some((name, mut state)) = marked else {
            let entry = Entry::new(copy, wrapped.as_ref(), trace.clone());
            request::with_trail(|trail| trail.push(Arc::new(entry)));
            if !is_inside {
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

/// Gives the caller the origins that a function has left, only to keep identical errors ambiguous.
pub(super) fn hand_over_origins(state: &mut FunctionState) {
    if !state.origins.is_empty() {
        let own = std::mem::take(&mut state.origins);
        request::with_origins(|origins| origins.append_as_ambiguous(own));
    }
}

/// The texts of `error`, and with a `printed` also what its types add to a fingerprint.
fn copy(
    error: Borrowed<'_>,
    chain: Chain<'_>,
    wrapped: Option<&Error>,
    printed: Option<&PrintedError<'_>>,
) -> ErrorCopy {
    match printed {
        // What has only `Debug` may be anybody's data, such as a tuple with a 4xx's body.
        _ if !error.has_display() => {
            ErrorCopy::of_types(chain, &briefly(|| DebugShape::first_name_of(&error)).0)
        }
        Some(printed) => ErrorCopy::of(chain, wrapped, printed.shape()),
        None => ErrorCopy::of_texts(chain, wrapped),
    }
}
