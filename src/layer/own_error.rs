//! Converts a failure to the user's own error type, which `into_error` chose.

use std::error::Error as StdError;

use tower::BoxError;

use super::settings::Settings;
use crate::error::{
    Cause, Error, Failure, Phase, Values, carries_errors_whole, debug_text, rebuild,
};
use crate::foreign::AnyError;
use crate::foreign::tracing_error::OpenSpans;
use crate::report::wrap_without_frame;
use crate::request;

impl Settings {
    /// Reports `failure`, and returns the error for the caller of the service.
    ///
    /// ```text
    /// ShopError::NotFound            ->  ShopError::NotFound, unchanged
    /// ShopError::Unexpected(error)   ->  ShopError::from(error), with this layer's frame added
    /// ParseIntError, or a panic      ->  ShopError::from(a new Error)
    /// ```
    ///
    /// An `E` that can hold an [`Error`] without loss, such as `Error` itself or tonic's `Status`,
    /// is always wrapped and converted.
    #[cold]
    pub(super) fn fail_as<E>(&self, failure: Failure, phase: Phase, context: &mut impl Values) -> E
    where
        E: From<Error> + StdError + 'static,
    {
        let mut report = |failure| self.fail(failure, phase, context);
        let original = match failure {
            Failure::Foreign(AnyError::Boxed(original))
                if original.is::<E>() && !carries_errors_whole::<E>() =>
            {
                original
            }
            other => return convert(report(other)),
        };
        let mut cause = Cause::new(AnyError::Boxed(original));
        let lent = match cause.scan() {
            Some(wrapped) if is_only_wrapper::<E>(&cause) => {
                drop(cause);
                return convert(report(Failure::Wrapped(wrapped)));
            }
            Some(wrapped) => Error::unframed(cause, Some(wrapped)),
            None => wrap_without_frame(Failure::Foreign(cause.error), OpenSpans::default()),
        };
        // The log and the callback need an `Error`, so wrap the `E` for the duration of the report.
        // The `E` can't record having been reported, so signal the report to any outer layer, where
        // `Settings::wrap_failure` picks the signal up.
        let original = lent.lend(|lent| {
            let reported = report(Failure::Wrapped(lent));
            request::signal_kept(reported.clone());
            reported
        });
        let original = original
            .into_original::<BoxError>()
            .and_then(|original| original.downcast().ok());
        *original.expect("a lent error comes back as the type that it was")
    }
}

/// Returns whether `cause` is exactly what `E::from` makes of the [`Error`] inside `cause`. If so,
/// unwrapping the `Error` and converting again loses nothing.
fn is_only_wrapper<E: From<Error> + StdError + 'static>(cause: &Cause) -> bool {
    let top = cause.error.top().downcast_ref::<E>();
    top.is_some_and(|top| rebuild(top, convert, |top| debug_text(top), |same| same).is_some())
}

/// Calls `E::from` through `array::map`, so that a `#[track_from]` conversion doesn't record this
/// file as the caller.
fn convert<E: From<Error>>(error: Error) -> E {
    let [converted] = [error].map(E::from);
    converted
}
