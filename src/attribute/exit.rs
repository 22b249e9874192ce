//! `note = true`: updates the running function's [`ExitState`] while an exit is being evaluated.

use crate::error::{Borrowed, Chain, ErrorCopy};
use crate::request::{self, PrintedError, Role};
use crate::trail::ExitState;

/// Runs before each exit, so that no failure before the exit is taken for the exit's cause.
#[inline]
pub fn start_exit() {
    request::if_exit_state(ExitState::start_exit);
}

/// Records that the exit's direct call of `name` has returned, and returns `value`.
///
/// The macro puts this around the call if the code after the call may call other functions. In
/// `load(id).inspect_err(|_| cleanup())?`, a failure of `cleanup` then can't be taken for `load`'s.
#[inline]
pub fn returned<R>(name: &str, value: R) -> R {
    request::if_exit_state(|exit| exit.call_returned(name));
    value
}

/// The code that receives an exit's error, and may drop the error.
#[derive(Clone, Copy)]
pub(super) enum Receiver {
    MapErr,
    /// The `From` conversion of a `?`, with the name of the function that the operand calls
    /// directly.
    Conversion(&'static str),
}

/// Copies an error that `receiver` is about to get, so that the error can be logged as the exit's
/// cause.
#[cold]
pub(super) fn copy_dropped(error: Borrowed<'_>, receiver: Receiver) {
    let take = |exit: &mut ExitState| (exit.dropped.take(), exit.is_deeply_nested());
    let Some((dropped, is_deep)) = request::with_exit_state(take) else {
        return;
    };
    let reads_only_top = is_deep && request::role() == Role::Helper;
    let chain = Chain::of(error);
    let (chain, wrapped) = if reads_only_top {
        chain.first_links()
    } else {
        chain
    }
    .scan();
    let printed = PrintedError::of(error);
    let mut trace = dropped.unwrap_or_default();
    if request::has_origins() {
        request::with_origins(|origins| {
            trace.extend(origins.take(&printed, chain));
            // The function's own error is yet to be made, so no existing origin can belong to that
            // error.
            origins.make_ambiguous();
        });
    }
    // A conversion into a `Status` or an `Error` looks up its argument's origin, and stores the
    // trace in the result. So register all that is known of the argument as an origin.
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
    // A value that has only `Debug` may be private data, and isn't copied.
    if error.has_display() && reads_only_top {
        trace.add_dropped_on_top(ErrorCopy::of_texts(chain, wrapped.as_ref()));
    } else if error.has_display() {
        trace.add_copy(chain, wrapped.as_ref(), printed.shape());
    }
    request::with_exit_state(|exit| exit.set_dropped(trace));
}
