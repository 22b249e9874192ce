//! One call of a function, from before its body to its result.

use std::marker::PhantomData;
use std::panic::Location;

use super::keep::keep;
use super::lending::Lending;
use crate::catch::{Unwind, contain};
use crate::error::{Draft, Error, Failure, Frame, Name, Phase, Value, Values};
use crate::report::{self, counters::count_function_failure};

type Caught<T, E> = Result<Result<T, E>, Unwind>;

/// A slot holds these in place of bounds, so a wrong `E` is one error and not one per `?`.
pub(super) struct Conversions<E> {
    from_error: fn(Error) -> E,
    own_errors: OwnErrors<E>,
}

impl<E> Conversions<E> {
    pub(super) const fn new(from_error: fn(Error) -> E, own_errors: OwnErrors<E>) -> Self {
        Self {
            from_error,
            own_errors,
        }
    }
}

/// What becomes of an `E` that the body returns.
pub(super) enum OwnErrors<E> {
    Wrap(fn(E) -> Failure),
    Keep(Lending<E>),
}

/// One call of a function that returns `Result<T, E>`, with its context `V`.
pub struct Slot<T, E: 'static, V = ()> {
    name: &'static str,
    conversions: &'static Conversions<E>,
    context: V,
    question: Option<Question>,
    value: PhantomData<fn() -> T>,
}

/// The `?` by which the body is leaving.
enum Question {
    /// The error that the body returns holds the same failure.
    Raised(Draft),
    Passed(&'static Location<'static>),
}

impl<T, E> Slot<T, E> {
    #[inline]
    pub(super) fn new(name: &'static str, conversions: &'static Conversions<E>) -> Self {
        Self {
            name,
            conversions,
            context: (),
            question: None,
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
            question: None,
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
    pub(super) fn pass(&mut self, question: &'static Location<'static>) {
        self.question = Some(Question::Passed(question));
    }

    #[cold]
    pub(super) fn raise(&mut self, failure: Failure, question: &'static Location<'static>) -> E {
        let draft = Draft::wrap(failure, self.frame(question), Phase::Call);
        let error = draft.share();
        self.question = Some(Question::Raised(draft));
        (self.conversions.from_error)(error)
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
        function: &'static Location<'static>,
        callback: Option<impl FnOnce(&Error)>,
    ) -> E {
        count_function_failure(self.name);
        let Conversions {
            from_error,
            own_errors,
        } = self.conversions;
        let (failure, location) = match (self.question.take(), ending) {
            (Some(Question::Raised(draft)), Ok(error)) => {
                report::notify(draft, callback);
                return error;
            }
            (Some(Question::Raised(draft)), Err(unwind)) => {
                unwind.log_as("a function that was failing already");
                return from_error(report::notify(draft, callback));
            }
            (_, Err(unwind)) => (Failure::Other(unwind.into()), function),
            (question, Ok(error)) => {
                let location = match question {
                    Some(Question::Passed(question)) => question,
                    _ => function,
                };
                match own_errors {
                    OwnErrors::Wrap(into_failure) => (into_failure(error), location),
                    OwnErrors::Keep(lending) => {
                        return keep(error, lending, *from_error, self.frame(location), callback);
                    }
                }
            }
        };
        let draft = Draft::wrap(failure, self.frame(location), Phase::Call);
        from_error(report::notify(draft, callback))
    }

    #[inline]
    fn frame(&mut self, location: &'static Location<'static>) -> Frame {
        Frame::new(Name::Static(self.name), location, self.context.share())
    }
}
