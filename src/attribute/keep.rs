//! `keep = true`: showing the callback an error that has to leave as it came.

use std::any::type_name;
use std::mem::discriminant;

use tower::BoxError;

use super::lending::Lending;
use crate::catch::contain;
use crate::error::{Cause, Draft, Error, Failure, Frame, Phase, briefly};
use crate::foreign::{Report, take_as};
use crate::report::{call_back, digest, notify};
use crate::text::Printed;

/// An error whose `Debug` is longer than this is not compared, and so is not rebuilt.
const MAX_SHAPE: usize = 64 * 1024;

#[cold]
pub(super) fn keep<E: 'static>(
    error: E,
    lending: &Lending<E>,
    from_error: fn(Error) -> E,
    frame: Frame,
    callback: Option<impl FnOnce(&Error)>,
) -> E {
    const RETURNED: &str = "a lent error comes back as the type that it was";

    let mut error = Some(error);
    if let Some(ours) = take_as(&mut error) {
        return from_error(notify(framed(ours, frame), callback));
    }
    if let Some(mut cause) = take_erased(&mut error) {
        match ours_on_top(&mut cause) {
            Some(ours) => *ours = notify(framed(ours.clone(), frame), callback),
            None if callback.is_some() => cause = lend(cause, frame, callback),
            None => {}
        }
        return restore_erased(cause).expect(RETURNED);
    }

    let error = error.expect("taken only by the branches that return");
    if let Some((rebuilt, draft)) = rebuild(&error, lending, from_error, &frame) {
        notify(draft, callback);
        return rebuilt;
    }
    if callback.is_none() {
        return error;
    }
    let Some(boxing) = &lending.boxing else {
        lend(
            Cause::Boxed(text_of(&error, lending).into()),
            frame,
            callback,
        );
        return error;
    };
    match lend(Cause::Boxed((boxing.to_box)(error)), frame, callback) {
        Cause::Boxed(error) => (boxing.from_box)(error).expect(RETURNED),
        _ => unreachable!("{RETURNED}"),
    }
}

fn framed(ours: Error, frame: Frame) -> Draft {
    Draft::wrap(Failure::Ours(ours), frame, Phase::Call)
}

fn lend(cause: Cause, frame: Frame, callback: Option<impl FnOnce(&Error)>) -> Cause {
    let draft = Draft::lend(cause, frame, digest);
    call_back(&draft, callback);
    draft.take_back()
}

/// Takes the error if it is a report or a `BoxError`, which are causes as they are.
fn take_erased<E: 'static>(error: &mut Option<E>) -> Option<Cause> {
    let report = Report::take(error).map(Cause::Report);
    report.or_else(|| take_as::<BoxError>(error).map(Cause::Boxed))
}

fn restore_erased<E: 'static>(cause: Cause) -> Option<E> {
    match cause {
        Cause::Report(report) => report.give_back(),
        Cause::Boxed(error) => take_as(&mut Some(error)),
        Cause::Panic(_) => None,
    }
}

fn ours_on_top(cause: &mut Cause) -> Option<&mut Error> {
    match cause {
        Cause::Report(report) => report.top_mut(),
        Cause::Boxed(error) => error.downcast_mut(),
        Cause::Panic(_) => None,
    }
}

/// The error with one more frame on the failure of ours that it holds, if `From<Error>` makes just
/// such an error: the same variant, with the same `Debug`.
fn rebuild<E>(
    error: &E,
    lending: &Lending<E>,
    from_error: fn(Error) -> E,
    frame: &Frame,
) -> Option<(E, Draft)> {
    let as_debug = lending.as_debug?;
    // Whatever holds one of ours has a source, so most errors are spared the printing.
    if let Some(boxing) = &lending.boxing {
        contain("a cause's source()", || (boxing.as_link)(error).source())??;
    }
    let shape = |error: &E| {
        let print = || Printed::start_of(format_args!("{:#?}", as_debug(error)), MAX_SHAPE, None);
        let (shape, ours) = briefly(|| contain("a cause's Debug", print));
        Some((shape.filter(|shape| shape.whole)?.text, ours))
    };
    let (before, ours) = shape(error)?;
    let [ours] = ours.try_into().ok()?;
    let draft = framed(ours, frame.clone());
    let rebuilt = contain("an error's From<Error>", || from_error(draft.share()))?;
    let is_same = discriminant(&rebuilt) == discriminant(error) && shape(&rebuilt)?.0 == before;
    is_same.then_some((rebuilt, draft))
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
