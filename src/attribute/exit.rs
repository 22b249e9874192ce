//! `note = true`: what an exit tells the request while the exit is being evaluated.

use crate::error::{Borrowed, Chain, ErrorCopy};
use crate::request::{self, PrintedError, Role};
use crate::trail::ExitState;

/// Goes before each exit.
#[inline]
pub fn start_exit() {
    request::if_exit_state(ExitState::start_exit);
}

/// Goes around an exit's direct call of `name`, if code that may call other functions follows.
///
/// In `load(id).inspect_err(|_| cleanup())?`, a failure of `cleanup` then can't be taken for `load`'s.
#[inline]
pub fn returned<R>(name: &str, value: R) -> R {
    request::if_exit_state(|exit| exit.call_returned(name));
    value
}

/// Who is given an exit's error, and may drop it.
#[derive(Clone, Copy)]
pub(super) enum Receiver {
    MapErr,
    /// The conversion of a `?`, whose operand is a direct call of the function with that name.
    Conversion(&'static str),
}

/// Copies an error that `receiver` is about to get.
#[cold]
pub(super) fn copy_dropped(error: Borrowed<'_>, receiver: Receiver) {
    let take = |exit: &mut ExitState| (exit.dropped.take(), exit.is_deeply_nested());
    let Some((dropped, is_deep)) = request::with_exit_state(take) else {
        return;
    };
    let reads_only_top = is_deep && request::role() == Role::Helper;
    let chain = Chain::of(error);
    let (chain, wrapped) = if reads_only_top {
        chain.only_top()
    } else {
        chain
    }
    .scan();
    let printed = PrintedError::of(error);
    let mut trace = dropped.unwrap_or_default();
    if request::has_origins() {
        request::with_origins(|origins| {
            trace.extend(origins.take(&printed, chain));
            // The error that leaves is made from here on, so no earlier origin is its own.
            origins.make_ambiguous();
        });
    }
    // A conversion into a `Status` or an `Error` puts the trace of its argument inside its result.
    if let (Receiver::Conversion(callee), false) = (receiver, reads_only_top) {
        let helper = request::if_exit_state(|exit| exit.failure_of(callee).cloned()).flatten();
        let mut known = helper
            .map(|helper| helper.trace.clone())
            .unwrap_or_default();
        known.extend(trace.clone());
        if !known.is_empty() {
            request::with_origins(|origins| origins.add_certain(printed.clone(), known));
        }
    }
    // What has only `Debug` may be anybody's data.
    if error.has_display() && reads_only_top {
        trace.add_dropped_on_top(ErrorCopy::of_texts(chain, wrapped.as_ref()));
    } else if error.has_display() {
        trace.add_copy(chain, wrapped.as_ref(), printed.shape());
    }
    request::with_exit_state(|exit| exit.set_dropped(trace));
}
