//! Updating the [`Error`] inside an error of the user's own type, which must otherwise leave a
//! wrapper unchanged.

use std::any::TypeId;
use std::fmt::Debug;
use std::mem::discriminant;

use crate::catch::contain;
use crate::error::{Error, with_short_debug};
use crate::foreign::AnyError;
use crate::foreign::debug::UpToBacktrace;
use crate::text::Printed;

/// An error whose `Debug` is longer than this is not compared, and so is not rebuilt.
const MAX_DEBUG: usize = 64 * 1024;

/// Whether `E` can hold an [`Error`] without loss, so that wrapping an `E` again does no harm. True
/// for `Error`, `BoxError`, an anyhow or eyre report, and tonic's `Status`.
pub(crate) fn carries_errors_whole<E: 'static>() -> bool {
    #[cfg(feature = "tonic")]
    if TypeId::of::<E>() == TypeId::of::<tonic::Status>() {
        return true;
    }
    TypeId::of::<E>() == TypeId::of::<Error>() || AnyError::can_hold::<E>()
}

/// A value's `Debug` text, in which each [`Error`] prints only an id, and the `Error`s so printed.
pub(crate) type DebugText = (String, Vec<Error>);

/// Prints the value's `Debug` for comparison. Returns `None` if the `Debug` panics, fails, or is
/// longer than [`MAX_DEBUG`].
pub(crate) fn debug_text(value: &dyn Debug) -> Option<DebugText> {
    let print = || Printed::start_of(UpToBacktrace(format_args!("{value:#?}")), MAX_DEBUG);
    let (printed, wrapped) = with_short_debug(|| contain("a cause's Debug", print));
    Some((printed.filter(|printed| printed.whole)?.text, wrapped))
}

/// Returns `from_error(change(wrapped))`, where `wrapped` is the only [`Error`] inside `error`.
///
/// Returns `None` unless the result has the same variant and the same `Debug` as `error`. So
/// `AppError::Wrapped(e)` is rebuilt, and `AppError::Saving { path, source: e }` isn't.
pub(crate) fn rebuild<E>(
    error: &E,
    from_error: fn(Error) -> E,
    debug_text: impl Fn(&E) -> Option<DebugText>,
    change: impl FnOnce(Error) -> Error,
) -> Option<E> {
    let (before, wrapped) = debug_text(error)?;
    let [wrapped]: [Error; 1] = wrapped.try_into().ok()?;
    let changed = change(wrapped);
    let rebuilt = contain("an error's From<Error>", || from_error(changed))?;
    let (after, _) = debug_text(&rebuilt)?;
    (discriminant(&rebuilt) == discriminant(error) && after == before).then_some(rebuilt)
}
