//! Giving a failure the error type that `into_error` has chosen.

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
    /// Reports a failure, and returns it as an `E`. A failure that is an `E` already leaves as it came.
    #[cold]
    pub(super) fn fail_as<E>(&self, failure: Failure, phase: Phase, context: &mut impl Values) -> E
    where
        E: From<Error> + StdError + 'static,
    {
        let mut report = |failure| self.fail(failure, phase, context);
        let own = match failure {
            Failure::Foreign(AnyError::Boxed(own))
                if own.is::<E>() && !carries_errors_whole::<E>() =>
            {
                own
            }
            other => return convert(report(other)),
        };
        let mut cause = Cause::new(AnyError::Boxed(own));
        let lent = match cause.scan() {
            Some(wrapped) if is_only_wrapper::<E>(&cause) => {
                drop(cause);
                return convert(report(Failure::Wrapped(wrapped)));
            }
            Some(wrapped) => Error::unframed(cause, Some(wrapped)),
            None => wrap_without_frame(Failure::Foreign(cause.error), OpenSpans::default()),
        };
        let own = lent.lend(|lent| {
            let reported = report(Failure::Wrapped(lent));
            request::signal_kept(reported.clone());
            reported
        });
        let own = own
            .give_back::<BoxError>()
            .and_then(|own| own.downcast().ok());
        *own.expect("a lent error comes back as the type that it was")
    }
}

/// Whether the cause is just what `E::from` makes of the [`Error`] inside it.
fn is_only_wrapper<E: From<Error> + StdError + 'static>(cause: &Cause) -> bool {
    let own = cause.error.top().downcast_ref::<E>();
    own.is_some_and(|own| rebuild(own, convert, |own| debug_text(own), |same| same).is_some())
}

/// Converts through `map`, so that a `#[track_from]` conversion doesn't record this file as its caller.
fn convert<E: From<Error>>(error: Error) -> E {
    let [converted] = [error].map(E::from);
    converted
}
