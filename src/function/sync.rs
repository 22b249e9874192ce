use std::panic::Location;

use tower::BoxError;

use crate::catch::catch;
use crate::error::{Error, Failure, Frame, Phase, Result};
use crate::report::{self, notify};

/// Calls `run`, and turns an error or a panic into an [`Error`] with a frame named `function`.
///
/// ```
/// let error = wrap_error::wrap(|| "x".parse::<u8>()).unwrap_err();
/// assert_eq!(format!("{error:#}"), "function failed: invalid digit found in string");
/// ```
///
/// # Errors
///
/// If `run` fails or panics.
#[track_caller]
pub fn wrap<T, E>(run: impl FnOnce() -> Result<T, E>) -> Result<T>
where
    E: Into<BoxError> + 'static,
{
    run_wrapped(run, None::<fn(&Error)>)
}

/// Like [`wrap`], but also calls `callback` with the [`Error`] before returning.
///
/// ```
/// let mut failures = 0;
/// let _ = wrap_error::wrap_with(|| "x".parse::<u8>(), |_| failures += 1);
/// assert_eq!(failures, 1);
/// ```
///
/// # Errors
///
/// If `run` fails or panics.
#[track_caller]
pub fn wrap_with<T, E>(
    run: impl FnOnce() -> Result<T, E>,
    callback: impl FnOnce(&Error),
) -> Result<T>
where
    E: Into<BoxError> + 'static,
{
    run_wrapped(run, Some(callback))
}

#[track_caller]
fn run_wrapped<T, E>(
    run: impl FnOnce() -> Result<T, E>,
    callback: Option<impl FnOnce(&Error)>,
) -> Result<T>
where
    E: Into<BoxError> + 'static,
{
    let failure = match catch(run) {
        Ok(Ok(value)) => return Ok(value),
        Ok(Err(error)) => Failure::new(error),
        Err(unwind) => unwind.into(),
    };
    let frame = Frame::new("function", Location::caller());
    Err(notify(report::wrap(failure, frame, Phase::Call), callback))
}
