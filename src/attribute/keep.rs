//! `keep = true`: showing the callback an error that has to leave as it came.

use std::any::{Any, type_name};
use std::mem::discriminant;

use tower::BoxError;

use super::lending::Lending;
use crate::catch::contain;
use crate::error::{AnyError, Cause, Chain, Error, Frame, Phase, briefly};
use crate::foreign::tracing_error::OpenSpans;
use crate::foreign::{Report, take_as};
use crate::report::{call_back, notify};
use crate::request::{self, Line, Lines};
use crate::text::Printed;
use crate::wrap::convert;

const RETURNED: &str = "a lent error comes back as the type that it was";

/// An error whose `Debug` is longer than this is not compared, and so is not rebuilt.
const MAX_SHAPE: usize = 64 * 1024;

/// What a function's body has left besides its error.
pub(super) struct Left {
    pub(super) lines: Lines,
    pub(super) spans: OpenSpans,
}

/// Calls back, and gives the error back.
#[cold]
pub(super) fn keep<E: 'static>(
    mut error: E,
    lending: &Lending<E>,
    from_error: Option<fn(Error) -> E>,
    frame: Frame,
    Left { mut lines, spans }: Left,
    mut callback: Option<impl FnOnce(&Error)>,
) -> E {
    // An error of ours that can be reached takes the frame itself.
    let mut add_frame = |ours: &mut Error| {
        *ours = notify(
            ours.clone().push(frame.clone(), Phase::Call),
            callback.take(),
        );
    };
    if let Some(ours) = ours_on_top(&mut error) {
        add_frame(ours);
        return error;
    }
    let rebuilt = from_error
        .and_then(|from_error| rebuild(&error, lending, from_error, &frame, callback.is_some()));
    if let Some((rebuilt, ours)) = rebuilt {
        call_back(&ours, callback);
        return rebuilt;
    }

    if let Some(borrowed) = lending.borrow(&error).filter(|_| request::is_in_scope()) {
        let mut trace = lines.take(Chain::of(borrowed).scan().0);
        trace.push(frame.clone().with_context(None), spans);
        request::note_line(Line::new(borrowed, trace));
    }
    match callback {
        Some(callback) => lend(error, lending, frame, callback),
        None => error,
    }
}

/// Shows the callback the error itself if that can be a cause, or else its text.
fn lend<E: 'static>(
    error: E,
    lending: &Lending<E>,
    frame: Frame,
    callback: impl FnOnce(&Error),
) -> E {
    let show = |error| {
        let mut cause = Cause::new(error);
        let inner = cause.scan();
        let lent = Error::unframed(cause, inner).push(frame, Phase::Call);
        lent.lend(|lent| call_back(lent, Some(callback)))
    };
    let mut error = Some(error);
    if let Some(erased) = take_erased(&mut error) {
        return restore_erased(show(erased)).expect(RETURNED);
    }
    let error = error.expect("taken only by a branch that returns");
    let Some(boxing) = &lending.boxing else {
        show(AnyError::Boxed(text_of(&error, lending).into()));
        return error;
    };
    let boxed = restore_erased(show(AnyError::Boxed((boxing.to_box)(error))));
    boxed.and_then(boxing.from_box).expect(RETURNED)
}

/// Takes the error if it is a report or a `BoxError`, which are causes as they are.
fn take_erased<E: 'static>(error: &mut Option<E>) -> Option<AnyError> {
    let report = Report::take(error).map(AnyError::Report);
    report.or_else(|| take_as::<BoxError>(error).map(AnyError::Boxed))
}

fn restore_erased<E: 'static>(error: AnyError) -> Option<E> {
    match error {
        AnyError::Report(report) => report.give_back(),
        AnyError::Boxed(error) => take_as(&mut Some(error)),
    }
}

/// The error if it is ours, or else the top error of a `BoxError` or a report if that is.
fn ours_on_top(error: &mut dyn Any) -> Option<&mut Error> {
    if error.is::<Error>() {
        error.downcast_mut()
    } else if error.is::<BoxError>() {
        error.downcast_mut::<BoxError>()?.downcast_mut()
    } else {
        Report::top_mut_of(error)
    }
}

/// The error with one more frame on the failure of ours that it holds, if `From<Error>` makes just
/// such an error: the same variant, with the same `Debug`. It also gives ours, for the callback.
fn rebuild<E>(
    error: &E,
    lending: &Lending<E>,
    from_error: fn(Error) -> E,
    frame: &Frame,
    will_be_reported: bool,
) -> Option<(E, Error)> {
    let as_debug = lending.as_debug?;
    // Whatever holds one of ours has a source, so most errors are spared the printing.
    if let Some(boxing) = &lending.boxing {
        contain("a cause's source()", || (boxing.as_link)(error).source())??;
    }
    let shape = |error: &E| {
        let print = || Printed::start_of(format_args!("{:#?}", as_debug(error)), MAX_SHAPE);
        let (shape, ours) = briefly(|| contain("a cause's Debug", print));
        Some((shape.filter(|shape| shape.whole)?.text, ours))
    };
    let (before, ours) = shape(error)?;
    let [ours]: [Error; 1] = ours.try_into().ok()?;
    let ours = ours.push(frame.clone(), Phase::Call);
    let mut leaving = ours.clone();
    leaving.history_mut().reported |= will_be_reported;
    let rebuilt = contain("an error's From<Error>", || convert(leaving, from_error))?;
    let is_same = discriminant(&rebuilt) == discriminant(error) && shape(&rebuilt)?.0 == before;
    is_same.then_some((rebuilt, ours))
}

fn text_of<E>(error: &E, lending: &Lending<E>) -> String {
    let print = || match (lending.as_display, lending.as_debug) {
        (Some(as_display), _) => Some(Printed::of(format_args!("{:#}", as_display(error)))),
        (_, Some(as_debug)) => Some(Printed::of(format_args!("{:?}", as_debug(error)))),
        _ => None,
    };
    let printed = contain("a cause's Display", print).flatten();
    printed.map_or_else(|| type_name::<E>().to_owned(), |printed| printed.text)
}
