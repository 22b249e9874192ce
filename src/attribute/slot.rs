//! The state of one call of a function under `#[wrap_error]`, and the handling of the call's
//! result.

use std::marker::PhantomData;
use std::mem;
use std::panic::Location;

use super::exit::start_exit;
use super::keep::ErrorTraits;
use super::leaving::{Leaving, hand_over_origins};
use super::run::{Ended, Keeping};
use crate::catch::{Unwind, contain};
use crate::error::{Borrowed, Error, Failure, Frame, Phase, Value, Values, carries_errors_whole};
use crate::foreign::take_as;
use crate::foreign::tracing_error::OpenSpans;
use crate::note::ByTraits;
use crate::report::counters::count_function_failure;
use crate::report::{call_back, notify, wrap, wrap_without_frame};
use crate::request;

/// The state of one call of a function that returns `Result<T, E>`. `V` holds the `context` value.
///
/// The body's exits record their lines here, and `close` then reports a failure. The slot holds
/// function pointers in place of bounds on `E`, so a wrong `E` is one compile error and not one per
/// `?`.
pub struct Slot<T, E: 'static, V = ()> {
    name: &'static str,
    /// `None` under `keep` or `note`.
    into_failure: Option<fn(E) -> Failure>,
    /// `E::from`. Under `keep` or `note`, this is set only when a `?` or a panic needs the
    /// conversion, and only if `E: From<Error>`.
    pub(super) from_error: Option<fn(Error) -> E>,
    has_callback: bool,
    /// Under `note = true`, the name of the function that the current exit calls directly, or `""`.
    /// The double reference is a thin pointer, which keeps each future one word smaller.
    pub(super) callee: &'static &'static str,
    context: V,
    exit: Option<Exit>,
    /// The `tracing` spans that were open in the body, which has left them by the time `close`
    /// runs.
    spans: OpenSpans,
    value: PhantomData<fn() -> T>,
}

/// The `?`, the macro or the value by which the body is leaving.
enum Exit {
    /// A `?` has wrapped its error. The `E` that the body returns holds a clone of this `Error`.
    Raised(Error),
    /// The body may be leaving at this line, with an error that the slot hasn't wrapped.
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

    /// Evaluates the `context = ..` expression, and stores the value. A panic in `make` is
    /// contained.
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
    /// Makes the body's closure or async block capture the function's arguments. Appears only under
    /// `if false`.
    pub fn capture<A>(&self, _arguments: A) {}

    /// Gives the body the declared return type, through `if false { return slot.declared(); }`.
    pub fn declared(&self) -> Result<T, E> {
        unreachable!("only named under `if false`")
    }

    pub fn remember_spans(&mut self) {
        self.spans = OpenSpans::capture();
    }

    pub fn traits(&self) -> ByTraits<E> {
        ByTraits::NEW
    }

    /// Runs before each exit of a marked function, other than a `?`. `callee` is the name of the
    /// function that the exit calls directly.
    #[inline]
    pub fn start_exit(&mut self, callee: &'static &'static str) {
        self.callee = callee;
        start_exit();
    }

    /// Records the caller's line and the open spans, for an exit that is known to fail, such as
    /// `Err(..)`.
    #[track_caller]
    pub fn record_exit(&mut self) {
        self.remember_spans();
        self.record_possible_exit();
    }

    /// Records the caller's line, for an exit that may fail, such as a macro. A later exit
    /// overwrites the line.
    #[inline]
    #[track_caller]
    pub fn record_possible_exit(&mut self) {
        self.exit = Some(Exit::Passed(Location::caller()));
    }

    /// Clears the recorded line, before an exit that has no line of its own. A failure then gets
    /// the line of the function's name.
    #[inline]
    pub fn forget_exit(&mut self) {
        self.exit = None;
    }

    /// Wraps the error of the `?` at `question`, and converts the `Error` to an `E`. An error that
    /// already has the user's own type is returned unchanged.
    #[cold]
    pub(super) fn raise<C: 'static>(
        &mut self,
        error: C,
        into_failure: fn(C) -> Failure,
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
        let failure = into_failure(error.expect("taken only by a branch that returns"));
        let mut error = wrap(failure, self.frame(question), Phase::Call);
        self.exit = Some(Exit::Raised(error.clone()));
        // The callback runs after the body, when this error is inside an `E` and can't be changed.
        // So mark the error as reported in advance.
        if self.has_callback {
            error.history_mut().reported = true;
        }
        self.convert(error)
    }

    /// Turns the body's output or panic into the function's result, and reports any failure.
    ///
    /// `traits` is `Some` if the function's errors are kept. The generated call has the span of the
    /// function's name, which is the line of a failure with no recorded exit.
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

    /// Reports the error that the body returned, and returns the error for the function's caller.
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

    /// Starts recording a kept error in the current request. Returns `None` outside a request.
    fn leaving(
        &self,
        error: &E,
        traits: &ErrorTraits<E>,
        keeping: Option<Keeping>,
    ) -> Option<Leaving> {
        let start = |error: Borrowed<'_>| Leaving::new(error, keeping, self.callee);
        request::is_in_scope().then(|| traits.look_at(error, start))
    }

    /// Reports the body's panic, and returns the panic as an `E`. Resumes unwinding if the function
    /// is marked, or if `E` has no `From<Error>`.
    ///
    /// If a `?` had already wrapped an error, that error is returned and the panic is only logged.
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
        // `note = true` never changes a function's result, so the panic keeps unwinding.
        let is_marked = keeping.is_some_and(|keeping| keeping.marked_as.is_some());
        if self.from_error.is_some() && !is_marked {
            return self.convert(notify(wrap(unwind.into(), frame, Phase::Call), callback));
        }
        unwind.resume_wrapped(|panic| {
            let error = wrap_without_frame(Failure::new(panic), OpenSpans::default());
            call_back(&error.clone().push(frame.clone(), Phase::Call), callback);
            // This error is stored until a wrapper catches the panic, and the user's code may catch
            // the panic first. Leave the context out, so that the error doesn't keep the context
            // alive.
            let mut error = error.push(frame.with_context(None), Phase::Call);
            error.history_mut().reported |= self.has_callback;
            Box::new(error)
        })
    }

    fn convert(&self, error: Error) -> E {
        let from_error = self.from_error;
        from_error.expect("only an `E` with `From<Error>` is converted")(error)
    }

    fn frame(&mut self, location: &'static Location<'static>) -> Frame {
        Frame::new(self.name, location).with_context(self.context.share())
    }
}
