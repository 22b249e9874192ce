//! The run-time half of `note_cause!`: puts a copy of an error on the request's trail.

use std::any::type_name;
use std::ops::Deref;
use std::panic::Location;
use std::sync::Arc;

use super::by_traits::Lender;
use crate::error::{Blame, Borrowed, Chain, ErrorCopy, Frame, Kind, Name, is_outside_user_code};
use crate::foreign::tracing_error::OpenSpans;
use crate::request::{self, PrintedError, Role};
use crate::trail::{Entry, NoteReach, RequestCause, Trace};

/// Where a `note_cause!` is in the source code.
pub struct NotePlace {
    pub module: &'static str,
    /// The type name of a closure at the note, which starts with the path of the enclosing
    /// function.
    pub function: &'static str,
    pub location: &'static Location<'static>,
    pub is_in_marked_body: bool,
}

/// Tells whether a `note_cause!` is written inside the body of a marked function.
///
/// `#[wrap_error(note = true)]` imports this trait into the body, so `Here.is_in_marked_body()` is
/// `true` there. Anywhere else, the call derefs to `Elsewhere` and is `false`. The answer follows
/// lexical scope, and so holds in the body's closures and macros too.
pub trait InMarkedBody {
    fn is_in_marked_body(&self) -> bool {
        true
    }
}

/// The receiver of `is_in_marked_body`. See [`InMarkedBody`].
pub struct Here;

impl InMarkedBody for Here {}

/// The fallback of `Here`, where `InMarkedBody` isn't in scope.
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

/// Records `error` as a note of the current request. Does nothing outside a request.
#[inline]
#[track_caller]
pub fn note_cause<T: ?Sized>(error: &T, lend: Lender<T>, blame: impl MayBlame, place: &NotePlace) {
    if request::is_in_scope() {
        let (caller, blame) = (Location::caller(), blame.blame());
        lend(error, &mut |error| {
            record_note(error, type_name::<T>(), blame, caller, place);
        });
    }
}

/// Puts a copy of `error` on the trail. Outside a marked helper, the note also becomes the
/// request's cause. Inside a marked function, the note is also a possible cause of an exit.
///
/// If the request's cause is already the same failure, the note replaces that cause.
#[cold]
fn record_note(
    error: Borrowed<'_>,
    noted_type: &str,
    blame: Option<Blame>,
    caller: &'static Location<'static>,
    place: &NotePlace,
) {
    let (role, printed) = (request::role(), PrintedError::of(error));
    let (chain, wrapped) = Chain::of(error).scan();
    let mut copy = ErrorCopy::of(chain, wrapped.as_ref(), printed.shape());
    let is_returned = |cause: &RequestCause| {
        cause.returned_the_same(&copy) || cause.is_noted_by(noted_type, place.function)
    };
    let mut trace = match take_same_failure(|cause| role == Role::Unmarked && is_returned(cause)) {
        Some(returned) => returned.trace.clone(),
        // Only peek at the origin: the error lives on, and may still reach a wrapper.
        None => request::with_origins(|origins| origins.peek(&printed, chain)),
    };
    if let Some(dropped) = trace.dropped.take().filter(|_| wrapped.is_none()) {
        copy.extend(&dropped);
    }

    // In a `#[track_caller]` function, the caller's line identifies one fault. Otherwise there is
    // only the note's own line, which unrelated faults share.
    let has_caller = !is_outside_user_code(caller, place.location);
    let frame = if has_caller {
        Frame::new(place.module, caller)
    } else {
        Frame::of_kind(Kind::Shared, Name::Static(place.module), place.location)
    };
    let repeated = take_same_failure(|cause| {
        role != Role::Helper && cause.entry.error == copy && wrapped.is_none()
    });
    match &repeated {
        Some(first) if !has_caller && has_more_lines(&first.trace, &trace) => {
            trace.clone_from(&first.trace);
        }
        _ => {
            if trace.frames.is_empty() {
                trace.spans = OpenSpans::capture().print();
            }
            trace.frames.push(frame);
        }
    }
    trace.add_blame(repeated.and_then(|first| first.trace.blame));
    trace.add_blame(blame);

    let entry = Arc::new(Entry::new(copy, wrapped.as_ref(), trace));
    if role != Role::Unmarked {
        let reach = if place.is_in_marked_body {
            NoteReach::Any
        } else if has_caller || blame.is_some() {
            NoteReach::Calling
        } else {
            NoteReach::Failing
        };
        request::with_exit_state(|exit| exit.add_note(&entry, reach));
    }
    if role == Role::Helper {
        request::with_trail(|trail| trail.push(entry));
    } else {
        request::set_cause(RequestCause::new(entry, chain, wrapped));
    }
}

/// Takes the request's cause off the trail, if `is_same` finds that the new note is about that
/// failure.
fn take_same_failure(is_same: impl FnOnce(&RequestCause) -> bool) -> Option<Arc<Entry>> {
    let taken = request::with_trail(|trail| {
        let is_same = trail.cause.as_ref().is_some_and(is_same);
        is_same.then(|| trail.take_cause())?
    });
    Some(taken??.entry)
}

/// Compares two notes of one error. Returns whether `first` ends in the line of a `#[track_caller]`
/// caller, and starts with every line of `second`.
fn has_more_lines(first: &Trace, second: &Trace) -> bool {
    let note = first.frames.last();
    note.is_some_and(|note| note.kind == Kind::Own) && first.continues(second)
}
