//! What `note_cause!` does: it leaves a copy of an error with the request, as its cause.

use std::any::type_name;
use std::ops::Deref;
use std::panic::Location;

use super::by_traits::Lender;
use crate::error::{Borrowed, Chain, Copied, Error, Frame, Kind, Name, Phase, is_foreign};
use crate::foreign::tracing_error::OpenSpans;
use crate::history::Blame;
use crate::request::{self, Likeness};
use crate::wrap::assemble;

/// Where a `note_cause!` stands.
pub struct NotePlace {
    pub module: &'static str,
    /// The path of a closure in the same function.
    pub function: &'static str,
    pub location: &'static Location<'static>,
    pub is_in_marked_body: bool,
}

/// `is_in_marked_body` is this trait's method where a marked function has brought it into scope,
/// and anywhere else that of `Elsewhere`. So it follows the source code, into closures and macros.
pub trait InMarkedBody {
    fn is_in_marked_body(&self) -> bool {
        true
    }
}

pub struct Here;

impl InMarkedBody for Here {}

pub struct Elsewhere;

impl Elsewhere {
    pub fn is_in_marked_body(&self) -> bool {
        false
    }
}

impl Deref for Here {
    type Target = Elsewhere;

    fn deref(&self) -> &Elsewhere {
        &Elsewhere
    }
}

#[diagnostic::on_unimplemented(
    message = "the `blame` of `note_cause!` is a `Blame` or an `Option<Blame>`",
    label = "this is `{Self}`",
    note = "write `note_cause!(error, blame = Blame::Server)`, or `blame = is_outage.then_some(Blame::Server)`"
)]
pub trait MayBlame {
    fn blame(self) -> Option<Blame>;
}

#[diagnostic::do_not_recommend]
impl MayBlame for Blame {
    fn blame(self) -> Option<Blame> {
        Some(self)
    }
}

#[diagnostic::do_not_recommend]
impl MayBlame for Option<Blame> {
    fn blame(self) -> Self {
        self
    }
}

#[inline]
#[track_caller]
pub fn note_cause<T: ?Sized>(error: &T, lend: Lender<T>, blame: impl MayBlame, place: &NotePlace) {
    if request::is_in_scope() {
        let (caller, blame) = (Location::caller(), blame.blame());
        lend(error, &mut |error| {
            leave(error, type_name::<T>(), blame, caller, place);
        });
    }
}

#[cold]
fn leave(
    error: Borrowed<'_>,
    noted_type: &str,
    blame: Option<Blame>,
    caller: &'static Location<'static>,
    place: &NotePlace,
) {
    let answers = |left| may_answer(left, noted_type, place.function);
    let copy = copy(error, request::take_answering().is_some_and(answers));
    let earlier = request::take_cause();
    // Only a `#[track_caller]` function's caller is the line of one fault.
    let has_caller = !is_foreign(caller, place.location);
    let mut note = match &earlier {
        _ if has_caller => copy.push(Frame::new(place.module, caller), Phase::Call),
        Some(earlier) if knows_more(earlier, &copy) => earlier.clone(),
        _ => {
            let frame = Frame::of_kind(Kind::Shared, Name::Static(place.module), place.location);
            copy.push(frame, Phase::Call)
        }
    };
    if blame.is_some() {
        note.history_mut().chosen_blame = blame;
    } else if let Some(earlier) = &earlier {
        note.inherit_blame(earlier);
    }
    let speaks_for_caller = has_caller || blame.is_some();
    request::with_evidence(|evidence| {
        evidence.add_note(&note, earlier, place.is_in_marked_body, speaks_for_caller);
    });
    request::set_cause(note);
}

/// Whether the first note after an error of the type `left` has left a handler is a part of making
/// its response, though it is of another type: one `into_response` may hand over to another.
///
/// Nothing tells us when that ends, and a middleware's own failure may follow in the same poll. So
/// this rules out what can't be such a note.
fn may_answer(left: &str, noted: &str, function: &str) -> bool {
    const NEVER_NOTING: [&str; 7] = [
        "alloc",
        "axum",
        "axum_core",
        "core",
        "http",
        "serde_json",
        "std",
    ];
    let paths = left.split(|c: char| !c.is_alphanumeric() && c != '_' && c != ':');
    let mut crates = paths.filter_map(|path| Some(path.split_once("::")?.0));
    function.contains("::into_response::")
        && noted.trim_start_matches('&') != left
        && crates.any(|name| !NEVER_NOTING.contains(&name))
}

/// The error's texts, with the lines that it came by and the cause that it dropped on the way.
///
/// If it `answers` a handler's error, it has those of that one.
fn copy(error: Borrowed<'_>, answers: bool) -> Error {
    let (chain, inner) = Chain::of(error).scan();
    let top = Likeness::of(error);
    // The error goes on, and may still reach a wrapper itself.
    let mut trace = request::with_origins(|origins| match origins.peek(&top, chain) {
        unknown if unknown.is_empty() => origins.of_whole(&top, true, answers),
        trace => trace,
    });
    let blame = trace.dropped.as_ref().and_then(|dropped| dropped.blame);
    let mut copied = Copied::of(chain, inner.as_ref(), top.outline());
    if let Some(dropped) = trace.dropped.take().filter(|_| inner.is_none()) {
        copied.extend(&dropped);
    }
    let cause = copied.into_cause(chain, inner.as_ref());
    let mut copy = assemble(cause, inner, trace, OpenSpans::default());
    if blame.is_some() {
        copy.history_mut().chosen_blame = blame;
    }
    copy
}

/// Whether an earlier note had a caller's line, and was of the same error as far as we can tell.
fn knows_more(earlier: &Error, copy: &Error) -> bool {
    let lines = |error: &Error| -> Vec<_> { error.own_frames().map(Frame::location).collect() };
    let note = earlier.frames_outermost_first().next();
    note.is_some_and(|note| note.kind == Kind::Own)
        && lines(earlier).ends_with(&lines(copy))
        && Copied::of_ours(earlier) == Copied::of_ours(copy)
}
