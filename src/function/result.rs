use std::panic::Location;

use tower::BoxError;

use crate::error::{Error, Failure, Result};

/// Wraps a `Result`'s error, so that `?` works in a function without `#[wrap_error]`.
///
/// ```
/// use wrap_error::{Result, prelude::*};
///
/// fn port(text: &str) -> Result<u16> {
///     text.parse().wrap_error()
/// }
///
/// assert!(port("x").unwrap_err().find::<std::num::ParseIntError>().is_some());
/// ```
pub trait WrapResult<T>: Sealed {
    /// Turns the error into an [`Error`], with a frame named `operation` at the caller's line.
    ///
    /// # Errors
    ///
    /// If `self` is an `Err`.
    #[track_caller]
    fn wrap_error(self) -> Result<T>;
}

/// Keeps other crates from implementing [`WrapResult`].
pub trait Sealed {}

impl<T, E> Sealed for Result<T, E> {}

impl<T, E: Into<BoxError> + 'static> WrapResult<T> for Result<T, E> {
    fn wrap_error(self) -> Result<T> {
        let location = Location::caller();
        self.map_err(|cause| Error::at(Failure::new(cause), location))
    }
}
