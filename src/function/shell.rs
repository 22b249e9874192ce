//! What the code from `#[wrap_error]` calls. None of it is public API.

#![allow(missing_docs, missing_debug_implementations)]
#![allow(
    clippy::missing_errors_doc,
    clippy::must_use_candidate,
    clippy::unused_self
)]

use std::marker::PhantomData;
use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll};

use pin_project_lite::pin_project;

use super::bounds::{Conversions, Operand, Outcome};
use crate::catch::{Unwind, catch, contain};
use crate::error::{Cause, Draft, Error, Frame, Name, Phase, Value, Values};
use crate::report;

type Caught<T, E> = Result<Result<T, E>, Unwind>;

#[inline]
pub fn open<R: Outcome<S>, S>(name: &'static str) -> S {
    R::slot(name)
}

#[inline]
pub fn run<R>(body: impl FnOnce() -> R) -> Result<R, Unwind> {
    catch(body)
}

/// Gives a closure its argument's type, so that it needs no annotation.
#[inline]
pub fn call(callback: impl FnOnce(&Error), error: &Error) {
    callback(error);
}

pin_project! {
    /// An async body. It needs no `Guarded`: it drops its state as it ends, and is awaited once.
    pub struct Running<F> {
        #[pin]
        body: F,
    }
}

impl<F> Running<F> {
    #[inline]
    pub fn new(body: F) -> Self {
        Self { body }
    }
}

impl<F: Future> Future for Running<F> {
    type Output = Result<F::Output, Unwind>;

    #[inline]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        match catch(|| self.project().body.poll(cx)) {
            Ok(polled) => polled.map(Ok),
            Err(unwind) => Poll::Ready(Err(unwind)),
        }
    }
}

/// One call of a function that returns `Result<T, E>`, with its context `V`.
///
/// It holds the conversions in place of bounds, so a wrong `E` is one error and not one per `?`.
pub struct Slot<T, E: 'static, V = ()> {
    name: &'static str,
    conversions: &'static Conversions<E>,
    context: V,
    /// The failure that a `?` raised. The error that the body returns holds the same one.
    parked: Option<Draft>,
    value: PhantomData<fn() -> T>,
}

impl<T, E> Slot<T, E> {
    #[inline]
    pub(super) fn new(name: &'static str, conversions: &'static Conversions<E>) -> Self {
        Self {
            name,
            conversions,
            context: (),
            parked: None,
            value: PhantomData,
        }
    }

    #[inline]
    pub fn context<V>(self, make: impl FnOnce() -> V) -> Slot<T, E, Value<V, ()>>
    where
        V: Send + Sync + 'static,
    {
        Slot {
            name: self.name,
            conversions: self.conversions,
            context: Value(contain("the context expression", make), ()),
            parked: None,
            value: PhantomData,
        }
    }
}

impl<T, E, V: Values> Slot<T, E, V> {
    /// Never called: mentioning the arguments is what counts.
    pub fn capture<A>(&self, _arguments: A) {}

    /// Never called: its type is what counts.
    pub fn declared(&self) -> Result<T, E> {
        unreachable!("only named under `if false`")
    }

    #[inline]
    #[track_caller]
    pub fn close(&mut self, caught: Caught<T, E>) -> Result<T, E> {
        self.finish(caught, None::<fn(&Error)>)
    }

    #[inline]
    #[track_caller]
    pub fn close_with(
        &mut self,
        caught: Caught<T, E>,
        callback: impl FnOnce(&Error),
    ) -> Result<T, E> {
        self.finish(caught, Some(callback))
    }

    #[inline]
    #[track_caller]
    fn finish(
        &mut self,
        caught: Caught<T, E>,
        callback: Option<impl FnOnce(&Error)>,
    ) -> Result<T, E> {
        let ending = match caught {
            Ok(Ok(value)) => return Ok(value),
            Ok(Err(error)) => Ok(error),
            Err(unwind) => Err(unwind),
        };
        Err(self.fail(ending, Location::caller(), callback))
    }

    #[cold]
    fn fail(
        &mut self,
        ending: Result<E, Unwind>,
        location: &'static Location<'static>,
        callback: Option<impl FnOnce(&Error)>,
    ) -> E {
        let draft = match (self.parked.take(), ending) {
            (Some(draft), Ok(error)) => {
                report::notify(draft, callback);
                return error;
            }
            (Some(draft), Err(unwind)) => {
                unwind.log_as("a function that was failing already");
                draft
            }
            (None, Ok(error)) => self.wrap((self.conversions.into_cause)(error), location),
            (None, Err(unwind)) => self.wrap(unwind.into(), location),
        };
        (self.conversions.from_error)(report::notify(draft, callback))
    }

    #[cold]
    fn raise(&mut self, cause: Cause, location: &'static Location<'static>) -> E {
        let draft = self.wrap(cause, location);
        (self.conversions.from_error)(self.parked.insert(draft).share())
    }

    #[inline]
    fn wrap(&mut self, cause: Cause, location: &'static Location<'static>) -> Draft {
        let frame = Frame::new(Name::Static(self.name), location, self.context.share());
        Draft::wrap(cause, frame, Phase::Call)
    }
}

#[inline]
pub fn question<T>(operand: impl Operand<T>) -> Question<T> {
    Question(operand.split())
}

/// The operand of a `?`.
pub struct Question<T>(Result<T, Cause>);

impl<T> Question<T> {
    /// Gives the operand the function's own error type, so that the `?` has nothing to convert.
    #[inline]
    #[track_caller]
    pub fn raise<U, E, V: Values>(self, slot: &mut Slot<U, E, V>) -> Result<T, E> {
        let location = Location::caller();
        self.0.map_err(|cause| slot.raise(cause, location))
    }
}
