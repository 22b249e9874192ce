//! One call of a function, from before its body to its result.

use std::marker::PhantomData;
use std::mem;
use std::panic::Location;

use super::keep::Keep;
use crate::catch::{Unwind, contain};
use crate::error::{Error, Frame, Phase, Value, Values};
use crate::foreign::tracing_error::OpenSpans;
use crate::note::ByTraits;
use crate::report::counters::count_function_failure;
use crate::report::{call_back, notify};
use crate::wrap::{Failure, wrap, wrap_without_frame};

/// How a body ended.
type Ending<T, E> = Result<Result<T, E>, Unwind>;

/// One call of a function that returns `Result<T, E>`, with its context `V`.
///
/// It holds functions in place of bounds on `E`, so a wrong `E` is one error and not one per `?`.
pub struct Slot<T, E: 'static, V = ()> {
    name: &'static str,
    /// A kept `E` has none.
    into_failure: Option<fn(E) -> Failure>,
    /// For a kept `E`, it is known only once it is needed, and there may be none.
    pub(super) from_error: Option<fn(Error) -> E>,
    has_callback: bool,
    context: V,
    exit: Option<Exit>,
    /// Those of the body, which have closed by the time that its result is seen.
    spans: OpenSpans,
    value: PhantomData<fn() -> T>,
}

/// The `?`, the macro or the value by which the body is leaving.
enum Exit {
    /// The error that the body returns holds the same failure.
    Raised(Error),
    Passed(&'static Location<'static>),
}

impl<T, E> Slot<T, E> {
    pub(super) fn new(
        name: &'static str,
        into_failure: Option<fn(E) -> Failure>,
        from_error: Option<fn(Error) -> E>,
    ) -> Self {
        Self {
            name,
            into_failure,
            from_error,
            has_callback: false,
            context: (),
            exit: None,
            spans: OpenSpans::default(),
            value: PhantomData,
        }
    }

    #[must_use]
    pub fn with_callback(self) -> Self {
        Self {
            has_callback: true,
            ..self
        }
    }

    pub fn context<V>(self, make: impl FnOnce() -> V) -> Slot<T, E, Value<V, ()>>
    where
        V: Send + Sync + 'static,
    {
        Slot {
            name: self.name,
            into_failure: self.into_failure,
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

    pub fn remember_spans(&mut self) {
        self.spans = OpenSpans::capture();
    }

    pub fn traits(&self) -> ByTraits<E> {
        ByTraits::NEW
    }

    /// The body is about to leave with an error, at the caller's line.
    #[track_caller]
    pub fn pass(&mut self) {
        self.remember_spans();
        self.may_pass();
    }

    /// What follows may leave with an error, at the caller's line. A later exit overrules it.
    #[inline]
    #[track_caller]
    pub fn may_pass(&mut self) {
        self.exit = Some(Exit::Passed(Location::caller()));
    }

    /// What follows may leave with an error that has no line of its own.
    #[inline]
    pub fn forget_exit(&mut self) {
        self.exit = None;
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
    pub fn close(
        &mut self,
        caught: Ending<T, E>,
        keep: Option<Keep<E>>,
        callback: Option<impl FnOnce(&Error)>,
    ) -> Result<T, E> {
        let function = Location::caller();
        match caught {
            Ok(Ok(value)) => {
                if let Some(keep) = keep {
                    keep.succeed();
                }
                Ok(value)
            }
            Ok(Err(error)) => Err(self.failed(error, keep, function, callback)),
            Err(unwind) => {
                let is_marked = keep.as_ref().is_some_and(Keep::is_marked);
                self.from_error = self.from_error.or(keep.and_then(|keep| keep.from_error));
                Err(self.panicked(unwind, is_marked, function, callback))
            }
        }
    }

    #[cold]
    fn failed(
        &mut self,
        error: E,
        keep: Option<Keep<E>>,
        function: &'static Location<'static>,
        callback: Option<impl FnOnce(&Error)>,
    ) -> E {
        count_function_failure(self.name);
        let frame = match self.exit.take() {
            Some(Exit::Raised(raised)) => {
                call_back(&raised, callback);
                if let Some(mut keep) = keep.filter(Keep::is_marked) {
                    let frame = raised.frames_outermost_first().next().cloned();
                    let frame = frame.map(|frame| (frame.with_context(None), OpenSpans::default()));
                    keep.tell_request(&error, None, frame);
                }
                return error;
            }
            Some(Exit::Passed(question)) => self.frame(question),
            None => self.frame(function),
        };
        let spans = mem::take(&mut self.spans);
        if let Some(keep) = keep {
            return keep.fail(error, frame, spans, callback);
        }
        let into_failure = self.into_failure.expect("only a kept `E` has none");
        let error = wrap_without_frame(into_failure(error), spans);
        self.convert(notify(error.push(frame, Phase::Call), callback))
    }

    #[cold]
    fn panicked(
        &mut self,
        unwind: Unwind,
        is_marked: bool,
        function: &'static Location<'static>,
        callback: Option<impl FnOnce(&Error)>,
    ) -> E {
        count_function_failure(self.name);
        if let Some(Exit::Raised(raised)) = self.exit.take() {
            unwind.log_as("a function that was failing already", None);
            return self.convert(notify(raised, callback));
        }
        let frame = self.frame(function);
        if self.from_error.is_some() && !is_marked {
            return self.convert(notify(wrap(unwind.into(), frame, Phase::Call), callback));
        }
        unwind.resume_wrapped(|panic| {
            let error = wrap_without_frame(Failure::new(panic), OpenSpans::default());
            call_back(&error.clone().push(frame.clone(), Phase::Call), callback);
            // The user's code may catch the panic, and the context must not wait for a wrapper.
            let mut error = error.push(frame.with_context(None), Phase::Call);
            error.history_mut().reported |= self.has_callback;
            Box::new(error)
        })
    }

    fn convert(&self, error: Error) -> E {
        let from_error = self.from_error;
        from_error.expect("only an `E` that has room is asked to hold one")(error)
    }

    fn frame(&mut self, location: &'static Location<'static>) -> Frame {
        Frame::new(self.name, location).with_context(self.context.share())
    }
}
