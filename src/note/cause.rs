//! What `note_cause!` does: it leaves a copy of an error with the request, as its cause.

use std::panic::Location;

use super::by_traits::Lender;
use crate::error::{Borrowed, Chain, Copied, Error, Frame, Kind, Name, Phase, is_foreign};
use crate::foreign::tracing_error::OpenSpans;
use crate::request::{self, Likeness};
use crate::wrap::assemble;

/// `own` is the place of the macro itself.
#[inline]
#[track_caller]
pub fn note_cause<T: ?Sized>(
    error: &T,
    lend: Lender<T>,
    module: &'static str,
    own: &'static Location<'static>,
) {
    if request::is_in_scope() {
        let caller = Location::caller();
        lend(error, &mut |error| leave(error, module, caller, own));
    }
}

#[cold]
fn leave(
    error: Borrowed<'_>,
    module: &'static str,
    caller: &'static Location<'static>,
    own: &'static Location<'static>,
) {
    let copy = copy(error);
    // Only a `#[track_caller]` function's caller is the line of one fault.
    request::set_cause(if is_foreign(caller, own) {
        let earlier = request::take_cause().filter(|earlier| knows_more(earlier, &copy));
        let frame = Frame::of_kind(Kind::Shared, Name::Static(module), own);
        earlier.unwrap_or_else(|| copy.push(frame, Phase::Call))
    } else {
        copy.push(Frame::new(module, caller), Phase::Call)
    });
}

/// The error's texts, with the lines that it came by and the cause that it dropped on the way.
fn copy(error: Borrowed<'_>) -> Error {
    let (chain, inner) = Chain::of(error).scan();
    let top = Likeness::of(error);
    // The error goes on, and may still reach a wrapper itself.
    let mut trace = request::with_lines(|lines| lines.peek(&top, chain));
    let mut copied = Copied::of(chain, inner.as_ref(), top.outline());
    if let Some(dropped) = trace.dropped.take().filter(|_| inner.is_none()) {
        copied.extend(&dropped);
    }
    let cause = copied.into_cause(chain, inner.as_ref());
    assemble(cause, inner, trace, OpenSpans::default())
}

/// Whether an earlier note had a caller's line, and was of the same error as far as we can tell.
fn knows_more(earlier: &Error, copy: &Error) -> bool {
    let lines = |error: &Error| -> Vec<_> { error.own_frames().map(Frame::location).collect() };
    let note = earlier.frames_outermost_first().next();
    note.is_some_and(|note| note.kind == Kind::Own)
        && lines(earlier).ends_with(&lines(copy))
        && Copied::of_ours(earlier) == Copied::of_ours(copy)
}
