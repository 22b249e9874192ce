//! One call of a function, from before its body to its result.

use std::marker::PhantomData;
use std::mem;
use std::panic::Location;

use super::exit::start_exit;
use super::keep::ErrorTraits;
use super::leaving::{Leaving, hand_over_origins};
use super::run::{Ended, Keeping};
use crate::catch::{Unwind, contain};
use crate::error::{
    Borrowed, Error, Failure, Frame, IntoFailure, Phase, Value, Values, carries_errors_whole,
};
use crate::foreign::take_as;
use crate::foreign::tracing_error::OpenSpans;
use crate::note::ByTraits;
use crate::report::counters::count_function_failure;
use crate::report::{call_back, notify, wrap, wrap_without_frame};
use crate::request;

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
    /// Under `note = true`, the name of the function that the current exit calls directly, or `""`.
    /// The thin pointer keeps each future one word smaller.
    pub(super) callee: &'static &'static str,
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
            callee: &"",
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
            callee: self.callee,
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

    /// Goes before each exit of a marked function, other than a `?`.
    #[inline]
    pub fn start_exit(&mut self, callee: &'static &'static str) {
        self.callee = callee;
        start_exit();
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

    /// Wraps the error of the `?` at `question`, unless that has the user's own type already.
    #[cold]
    pub(super) fn raise<M>(
        &mut self,
        error: impl IntoFailure<M>,
        question: &'static Location<'static>,
    ) -> E {
        let mut error = Some(error);
        if let Some(own) = (!carries_errors_whole::<E>())
            .then(|| take_as(&mut error))
            .flatten()
        {
            self.remember_spans();
            self.exit = Some(Exit::Passed(question));
            return own;
        }
        let failure = error
            .expect("taken only by a branch that returns")
            .into_failure();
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
        ended: Ended<Result<T, E>>,
        traits: Option<ErrorTraits<E>>,
        callback: Option<impl FnOnce(&Error)>,
    ) -> Result<T, E> {
        let function = Location::caller();
        match ended.result {
            Ok(Ok(value)) => {
                if let Some(mut state) = ended.keeping.and_then(|keeping| keeping.state) {
                    hand_over_origins(&mut state);
                }
                Ok(value)
            }
            Ok(Err(error)) => Err(self.failed(error, ended.keeping, traits, function, callback)),
            Err(unwind) => {
                self.from_error = self
                    .from_error
                    .or(traits.and_then(|traits| traits.from_error));
                Err(self.panicked(unwind, ended.keeping.as_ref(), function, callback))
            }
        }
    }

    #[cold]
    fn failed(
        &mut self,
        error: E,
        keeping: Option<Keeping>,
        traits: Option<ErrorTraits<E>>,
        function: &'static Location<'static>,
        callback: Option<impl FnOnce(&Error)>,
    ) -> E {
        count_function_failure(self.name);
        let spans = mem::take(&mut self.spans);
        let frame = match self.exit.take() {
            Some(Exit::Raised(raised)) => {
                call_back(&raised, callback);
                if let Some((traits, frame)) = traits
                    .filter(|_| keeping.is_some())
                    .zip(raised.frames_outermost_first().next())
                {
                    let leaving = self.leaving(&error, &traits, keeping);
                    traits.record(&error, leaving, frame, Some(spans));
                }
                return error;
            }
            Some(Exit::Passed(question)) => self.frame(question),
            None => self.frame(function),
        };
        if let Some(traits) = traits {
            let leaving = self.leaving(&error, &traits, keeping);
            return traits.keep(error, leaving, (frame, spans), callback);
        }
        let into_failure = self.into_failure.expect("only a kept `E` has none");
        let error = wrap_without_frame(into_failure(error), spans);
        self.convert(notify(error.push(frame, Phase::Call), callback))
    }

    /// Starts telling the request of an error that leaves unchanged, if there is a request.
    fn leaving(
        &self,
        error: &E,
        traits: &ErrorTraits<E>,
        keeping: Option<Keeping>,
    ) -> Option<Leaving> {
        let start = |error: Borrowed<'_>| Leaving::new(error, keeping, self.callee);
        request::is_in_scope().then(|| traits.look_at(error, start))
    }

    #[cold]
    fn panicked(
        &mut self,
        unwind: Unwind,
        keeping: Option<&Keeping>,
        function: &'static Location<'static>,
        callback: Option<impl FnOnce(&Error)>,
    ) -> E {
        count_function_failure(self.name);
        if let Some(Exit::Raised(raised)) = self.exit.take() {
            unwind.log_as("a function that was failing already", None);
            return self.convert(notify(raised, callback));
        }
        let frame = self.frame(function);
        // A marked function changes no result, so its panic goes on unwinding.
        let is_marked = keeping.is_some_and(|keeping| keeping.marked_as.is_some());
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
