//! One call of a function, from before its body to its result.

use std::marker::PhantomData;
use std::mem;
use std::panic::Location;

use super::keep::{Left, keep};
use super::lending::Lending;
use crate::catch::{Unwind, contain};
use crate::error::{Error, Frame, Name, Phase, Value, Values};
use crate::foreign::tracing_error::OpenSpans;
use crate::report::counters::count_function_failure;
use crate::report::{call_back, notify};
use crate::request::Lines;
use crate::wrap::{Failure, convert, wrap, wrap_in, wrap_without_frame};

/// What becomes of an `E` that the body returns.
pub(super) enum OwnErrors<E> {
    Wrap(fn(E) -> Failure),
    Keep(Lending<E>),
}

/// How a body ended, and under `keep` the lines that it left.
pub trait Ending<T, E> {
    fn split(self) -> (Result<Result<T, E>, Unwind>, Lines);
}

impl<T, E> Ending<T, E> for Result<Result<T, E>, Unwind> {
    #[inline]
    fn split(self) -> (Self, Lines) {
        (self, Lines::default())
    }
}

impl<T, E> Ending<T, E> for (Result<Result<T, E>, Unwind>, Lines) {
    #[inline]
    fn split(self) -> Self {
        self
    }
}

/// One call of a function that returns `Result<T, E>`, with its context `V`.
///
/// It holds functions in place of bounds on `E`, so a wrong `E` is one error and not one per `?`.
pub struct Slot<T, E: 'static, V = ()> {
    name: &'static str,
    own_errors: &'static OwnErrors<E>,
    /// Only a kept `E` may have none.
    from_error: Option<fn(Error) -> E>,
    has_callback: bool,
    context: V,
    exit: Option<Exit>,
    /// Those of the body, which have closed by the time that its result is seen.
    spans: OpenSpans,
    value: PhantomData<fn() -> T>,
}

/// The `?` by which the body is leaving.
enum Exit {
    /// The error that the body returns holds the same failure.
    Raised(Error),
    Passed(&'static Location<'static>),
}

impl<T, E> Slot<T, E> {
    #[inline]
    pub(super) fn new(
        name: &'static str,
        own_errors: &'static OwnErrors<E>,
        from_error: Option<fn(Error) -> E>,
    ) -> Self {
        Self {
            name,
            own_errors,
            from_error,
            has_callback: false,
            context: (),
            exit: None,
            spans: OpenSpans::default(),
            value: PhantomData,
        }
    }

    #[inline]
    #[must_use]
    pub fn with_callback(self) -> Self {
        Self {
            has_callback: true,
            ..self
        }
    }

    #[inline]
    pub fn context<V>(self, make: impl FnOnce() -> V) -> Slot<T, E, Value<V, ()>>
    where
        V: Send + Sync + 'static,
    {
        Slot {
            name: self.name,
            own_errors: self.own_errors,
            from_error: self.from_error,
            has_callback: self.has_callback,
            context: Value(contain("the context expression", make), ()),
            exit: None,
            spans: OpenSpans::default(),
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
    pub fn remember_spans(&mut self) {
        self.spans = OpenSpans::capture();
    }

    #[inline]
    pub(super) fn pass(&mut self, question: &'static Location<'static>) {
        self.remember_spans();
        self.exit = Some(Exit::Passed(question));
    }

    #[cold]
    pub(super) fn raise(&mut self, failure: Failure, question: &'static Location<'static>) -> E {
        let mut error = wrap(failure, self.frame(question), Phase::Call);
        self.exit = Some(Exit::Raised(error.clone()));
        // The callback runs once the body has ended, and by then this error is out of reach.
        if self.has_callback {
            error.history_mut().reported = true;
        }
        self.convert(error)
    }

    #[inline]
    #[track_caller]
    pub fn close(&mut self, ending: impl Ending<T, E>) -> Result<T, E> {
        self.finish(ending, None::<fn(&Error)>)
    }

    #[inline]
    #[track_caller]
    pub fn close_with(
        &mut self,
        ending: impl Ending<T, E>,
        callback: impl FnOnce(&Error),
    ) -> Result<T, E> {
        self.finish(ending, Some(callback))
    }

    #[inline]
    #[track_caller]
    fn finish(
        &mut self,
        ending: impl Ending<T, E>,
        callback: Option<impl FnOnce(&Error)>,
    ) -> Result<T, E> {
        let function = Location::caller();
        match ending.split() {
            (Ok(Ok(value)), _) => Ok(value),
            (Ok(Err(error)), lines) => Err(self.failed(error, lines, function, callback)),
            (Err(unwind), _) => Err(self.panicked(unwind, function, callback)),
        }
    }

    #[cold]
    fn failed(
        &mut self,
        error: E,
        lines: Lines,
        function: &'static Location<'static>,
        callback: Option<impl FnOnce(&Error)>,
    ) -> E {
        count_function_failure(self.name);
        let frame = match self.exit.take() {
            Some(Exit::Raised(raised)) => {
                call_back(&raised, callback);
                return error;
            }
            Some(Exit::Passed(question)) => self.frame(question),
            None => self.frame(function),
        };
        let spans = mem::take(&mut self.spans);
        match self.own_errors {
            OwnErrors::Wrap(into_failure) => {
                let error = wrap_in(into_failure(error), spans).push(frame, Phase::Call);
                self.convert(notify(error, callback))
            }
            OwnErrors::Keep(lending) => {
                let left = Left { lines, spans };
                keep(error, lending, self.from_error, frame, left, callback)
            }
        }
    }

    #[cold]
    fn panicked(
        &mut self,
        unwind: Unwind,
        function: &'static Location<'static>,
        callback: Option<impl FnOnce(&Error)>,
    ) -> E {
        count_function_failure(self.name);
        if let Some(Exit::Raised(raised)) = self.exit.take() {
            unwind.log_as("a function that was failing already", None);
            return self.convert(notify(raised, callback));
        }
        let frame = self.frame(function);
        if self.from_error.is_some() {
            return self.convert(notify(wrap(unwind.into(), frame, Phase::Call), callback));
        }
        unwind.resume_wrapped(|panic| {
            let error = wrap_without_frame(Failure::new(panic));
            call_back(&error.clone().push(frame.clone(), Phase::Call), callback);
            // The user's code may catch the panic, and the context must not wait for a wrapper.
            let mut error = error.push(frame.with_context(None), Phase::Call);
            error.history_mut().reported |= self.has_callback;
            Box::new(error)
        })
    }

    fn convert(&self, error: Error) -> E {
        convert(
            error,
            self.from_error
                .expect("only an `E` that has room is asked to hold one"),
        )
    }

    fn frame(&mut self, location: &'static Location<'static>) -> Frame {
        Frame::new(Name::Static(self.name), location).with_context(self.context.share())
    }
}
