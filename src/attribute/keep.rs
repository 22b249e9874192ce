//! Reports a kept error to the callback and to the request, and returns the error to the caller.

use std::any::type_name;
use std::error::Error as StdError;

use tower::BoxError;

use super::leaving::Leaving;
use crate::error::{
    Borrowed, Cause, Chain, Error, Frame, Phase, carries_errors_whole, debug_text, rebuild,
};
use crate::foreign::tracing_error::OpenSpans;
use crate::foreign::{AnyError, Link};
use crate::note::{ByTraits, Lender};
use crate::report::{call_back, notify};

const SAME_TYPE: &str = "a lent error comes back as the type that it was";

/// The operations that a function's error type `E` supports, as function pointers.
///
/// The generated code builds this after the body, since an `impl Trait` error type is unknown
/// before.
pub struct ErrorTraits<E> {
    pub lender: Lender<E>,
    /// `Some` if `E` is a `Send + Sync` std error.
    pub boxing: Option<Boxing<E>>,
    /// `Some` if `E: From<Error>`.
    pub from_error: Option<fn(Error) -> E>,
}

/// Converts a std error to a `BoxError` and back, so that an `Error` can hold it as a cause for a
/// while.
pub struct Boxing<E> {
    as_link: fn(&E) -> Link<'_>,
    to_box: fn(E) -> BoxError,
    from_box: fn(BoxError) -> Option<E>,
}

impl<E: StdError + Send + Sync + 'static> ByTraits<E> {
    pub fn boxing(&self) -> Option<Boxing<E>> {
        Some(Boxing {
            as_link: |error| error,
            to_box: |error| Box::new(error),
            from_box: |error| error.downcast().ok().map(|error| *error),
        })
    }
}

impl<E: From<Error> + StdError + Send + Sync + 'static> ByTraits<E> {
    /// For a plain `#[wrap_error]`: returns `Some` if `E` is the user's own error type, which is
    /// kept.
    ///
    /// Returns `None` for a type such as `Error` or `Status`, where every failure is wrapped.
    #[inline]
    pub fn if_own_type(&self) -> Option<ErrorTraits<E>> {
        (!carries_errors_whole::<E>()).then(|| ErrorTraits {
            lender: self.lender(),
            boxing: self.boxing(),
            from_error: Some(E::from),
        })
    }
}

impl<E: From<Error>> ByTraits<E> {
    pub fn error_conversion(&self) -> Option<fn(Error) -> E> {
        Some(E::from)
    }
}

/// The fallbacks, which autoderef finds if `E` lacks the bounds of the impls above.
impl<E> ByTraits<E, 1> {
    #[inline]
    pub fn if_own_type(&self) -> Option<ErrorTraits<E>> {
        None
    }

    pub fn boxing(&self) -> Option<Boxing<E>> {
        None
    }

    pub fn error_conversion(&self) -> Option<fn(Error) -> E> {
        None
    }
}

impl<E: 'static> ErrorTraits<E> {
    /// Puts `error` on the request's trail, as [`Leaving::record`] does. `leaving` is `None`
    /// outside a request.
    pub(super) fn record(
        &self,
        error: &E,
        leaving: Option<Leaving>,
        frame: &Frame,
        spans: Option<OpenSpans>,
    ) {
        if let Some(leaving) = leaving {
            self.look_at(error, |error| {
                leaving.record(error, type_name::<E>(), frame, spans);
            });
        }
    }

    /// Reports a kept error to the callback and to the request, and returns the error.
    ///
    /// If `error` is or holds an [`Error`] that can be replaced, that `Error` gains `frame`. Any
    /// other error is returned untouched, and the callback only borrows it.
    #[cold]
    pub(super) fn keep(
        &self,
        mut error: E,
        leaving: Option<Leaving>,
        (frame, spans): (Frame, OpenSpans),
        callback: Option<impl FnOnce(&Error)>,
    ) -> E {
        let extend = |wrapped: Error| {
            let trace = leaving.as_ref().map(|leaving| leaving.trace.clone());
            trace
                .unwrap_or_default()
                .add_to(wrapped)
                .push(frame.clone(), Phase::Call)
        };
        // `error` is an `Error`, or a box or a report with an `Error` on top: extend that in place.
        if let Some(wrapped) = AnyError::top_mut_of::<Error>(&mut error) {
            *wrapped = notify(extend(wrapped.clone()), callback);
            self.record(&error, leaving, &frame, None);
            return error;
        }
        // `error` may be a variant such as `AppError::Wrapped(Error)`: make the variant anew.
        let mut extended = None;
        let rebuilt = self.rebuild(&error, |wrapped| {
            let mut leaving = extended.insert(extend(wrapped)).clone();
            leaving.history_mut().reported |= callback.is_some();
            leaving
        });
        if let Some((rebuilt, wrapped)) = rebuilt.zip(extended) {
            call_back(&wrapped, callback);
            self.record(&rebuilt, leaving, &frame, None);
            return rebuilt;
        }
        self.record(&error, leaving, &frame, Some(spans));
        match callback {
            Some(callback) => self.lend(error, frame, callback),
            None => error,
        }
    }

    /// Calls `look` once with the most capable view of `error`: a std error, or else a printable
    /// value, or else a placeholder that prints nothing.
    pub(super) fn look_at<R>(&self, error: &E, look: impl FnOnce(Borrowed<'_>) -> R) -> R {
        let link = self.boxing.as_ref().map(|boxing| (boxing.as_link)(error));
        if let Some(link) = link.or_else(|| AnyError::top_of(error)) {
            return look(Borrowed::Link(link));
        }
        let (mut look, mut result) = (Some(look), None);
        (self.lender)(error, &mut |error| {
            result = look.take().map(|look| look(error));
        });
        let unprintable = || look.map(|look| look(Borrowed::Printable(None, None)));
        result.or_else(unprintable).expect("`look` has run once")
    }

    /// Calls `callback` with a temporary [`Error`], and returns `error`.
    ///
    /// The temporary's cause is `error` itself if that is a box, a report or a `Send + Sync` std
    /// error. Otherwise the cause is the text of `error`, or the name of `E` if there is no text.
    fn lend(&self, error: E, frame: Frame, callback: impl FnOnce(&Error)) -> E {
        let show = |error| {
            let mut cause = Cause::new(error);
            let inner = cause.scan();
            let lent = Error::unframed(cause, inner).push(frame, Phase::Call);
            lent.lend(|lent| notify(lent, Some(callback)))
        };
        let mut error = Some(error);
        if let Some(erased) = AnyError::take(&mut error) {
            return show(erased).into_original().expect(SAME_TYPE);
        }
        let error = error.expect("taken only by a branch that returns");
        let Some(boxing) = &self.boxing else {
            let text = self.look_at(&error, |error| error.text_as_root().0);
            let text = if text.is_empty() {
                type_name::<E>().into()
            } else {
                text
            };
            show(AnyError::Boxed(text.into()));
            return error;
        };
        let boxed = show(AnyError::Boxed((boxing.to_box)(error))).into_original();
        boxed.and_then(boxing.from_box).expect(SAME_TYPE)
    }

    /// Returns a new `E` with `change` applied to the [`Error`] inside `error`. Returns `None` if
    /// there is no such `Error`, or if rebuilding would lose anything.
    fn rebuild(&self, error: &E, change: impl FnOnce(Error) -> Error) -> Option<E> {
        // Skip a box or a report. `From<Error>` puts the `Error` on top of those types, and `keep`
        // has already looked there.
        let from_error = self
            .from_error
            .filter(|_| AnyError::top_of(error).is_none())?;
        // Most errors have no `Error` in their chain. Return early, and save printing their
        // `Debug`.
        if let Some(boxing) = &self.boxing {
            Chain::of(Borrowed::Link((boxing.as_link)(error)))
                .scan()
                .1?;
        }
        let print = |error: &E| self.look_at(error, |error| debug_text(&error));
        rebuild(error, from_error, print, change)
    }
}
