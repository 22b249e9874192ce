//! One call of a function, from before its body to its result.

use std::marker::PhantomData;
use std::panic::Location;

use super::bounds::{Declared, Kept, Outcome};
use super::keep::keep;
use super::lending::{Lending, Probe};
use crate::catch::{Unwind, contain};
use crate::error::{Draft, Error, Failure, Frame, Name, Phase, Value, Values};
use crate::report::{self, counters::count_function_failure};

type Caught<T, E> = Result<Result<T, E>, Unwind>;

/// What is the same for each call of a function.
///
/// It holds the conversions in place of bounds, so a wrong `E` is one error and not one per `?`.
pub struct Site<E> {
    name: &'static str,
    from_error: fn(Error) -> E,
    own_errors: OwnErrors<E>,
}

/// What becomes of an `E` that the body returns.
enum OwnErrors<E> {
    Wrap(fn(E) -> Failure),
    Keep(Lending<E>),
}

#[inline]
pub fn open<R: Outcome<T, E>, T, E: Declared>(
    name: impl Fn() -> &'static str,
) -> Slot<T, E, impl Fn() -> Site<E>> {
    Slot::new(move || Site {
        name: name(),
        from_error: E::FROM_ERROR,
        own_errors: OwnErrors::Wrap(E::INTO_FAILURE),
    })
}

#[inline]
pub fn open_keeping<R: Outcome<T, E>, T, E: Kept>(
    name: impl Fn() -> &'static str,
    lending: impl Fn(Probe<E>) -> Lending<E>,
) -> Slot<T, E, impl Fn() -> Site<E>> {
    Slot::new(move || Site {
        name: name(),
        from_error: E::FROM_ERROR,
        own_errors: OwnErrors::Keep(lending(Probe::new())),
    })
}

/// One call of a function that returns `Result<T, E>`, with its context `V`.
///
/// `S` makes the [`Site`]. It captures nothing, so a call that succeeds stores none of that.
pub struct Slot<T, E, S, V = ()> {
    site: S,
    call: Call<V>,
    result: PhantomData<fn() -> Result<T, E>>,
}

/// Apart from the slot, so that its code is made once for each error type, not for each function.
struct Call<V> {
    context: V,
    question: Option<Question>,
}

/// The `?` by which the body is leaving.
enum Question {
    /// The error that the body returns holds the same failure.
    Raised(Draft),
    Passed(&'static Location<'static>),
}

impl<T, E, S> Slot<T, E, S> {
    #[inline]
    fn new(site: S) -> Self {
        Self::with_context(site, ())
    }

    #[inline]
    pub fn context<V>(self, make: impl FnOnce() -> V) -> Slot<T, E, S, Value<V, ()>>
    where
        V: Send + Sync + 'static,
    {
        Slot::with_context(
            self.site,
            Value(contain("the context expression", make), ()),
        )
    }
}

impl<T, E, S, V> Slot<T, E, S, V> {
    #[inline]
    fn with_context(site: S, context: V) -> Self {
        Self {
            site,
            call: Call {
                context,
                question: None,
            },
            result: PhantomData,
        }
    }

    /// Never called: mentioning the arguments is what counts.
    pub fn capture<A>(&self, _arguments: A) {}

    /// Never called: its type is what counts.
    pub fn declared(&self) -> Result<T, E> {
        unreachable!("only named under `if false`")
    }

    #[inline]
    pub(super) fn pass(&mut self, question: &'static Location<'static>) {
        self.call.question = Some(Question::Passed(question));
    }
}

impl<T, E: 'static, S: Fn() -> Site<E>, V: Values> Slot<T, E, S, V> {
    #[inline]
    pub(super) fn raise(&mut self, failure: Failure, question: &'static Location<'static>) -> E {
        self.call.raise(&(self.site)(), failure, question)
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
        Err(self
            .call
            .fail(&(self.site)(), ending, Location::caller(), callback))
    }
}

impl<V: Values> Call<V> {
    #[cold]
    fn raise<E>(
        &mut self,
        site: &Site<E>,
        failure: Failure,
        question: &'static Location<'static>,
    ) -> E {
        let draft = Draft::wrap(failure, self.frame(site.name, question), Phase::Call);
        let error = draft.share();
        self.question = Some(Question::Raised(draft));
        (site.from_error)(error)
    }

    #[cold]
    fn fail<E: 'static>(
        &mut self,
        site: &Site<E>,
        ending: Result<E, Unwind>,
        function: &'static Location<'static>,
        callback: Option<impl FnOnce(&Error)>,
    ) -> E {
        count_function_failure(site.name);
        let (failure, location) = match (self.question.take(), ending) {
            (Some(Question::Raised(draft)), Ok(error)) => {
                report::notify(draft, callback);
                return error;
            }
            (Some(Question::Raised(draft)), Err(unwind)) => {
                unwind.log_as("a function that was failing already");
                return (site.from_error)(report::notify(draft, callback));
            }
            (_, Err(unwind)) => (Failure::Other(unwind.into()), function),
            (question, Ok(error)) => {
                let location = match question {
                    Some(Question::Passed(question)) => question,
                    _ => function,
                };
                match &site.own_errors {
                    OwnErrors::Wrap(into_failure) => (into_failure(error), location),
                    OwnErrors::Keep(lending) => {
                        let frame = self.frame(site.name, location);
                        return keep(error, lending, site.from_error, frame, callback);
                    }
                }
            }
        };
        let draft = Draft::wrap(failure, self.frame(site.name, location), Phase::Call);
        (site.from_error)(report::notify(draft, callback))
    }

    #[inline]
    fn frame(&mut self, name: &'static str, location: &'static Location<'static>) -> Frame {
        Frame::new(Name::Static(name), location, self.context.share())
    }
}
