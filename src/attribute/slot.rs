//! One call of a function, from before its body to its result.

use std::marker::PhantomData;
use std::panic::Location;

use super::bounds::{Declared, Kept, Outcome, Shape};
use super::keep::keep;
use super::lending::{Lending, Probe};
use crate::catch::{Unwind, contain};
use crate::error::{Draft, Error, Failure, Frame, Name, Phase, Value, Values};
use crate::report::{self, counters::count_function_failure};

type Caught<T, E> = Result<Result<T, E>, Unwind>;

/// What is the same for each call of a function.
///
/// It holds the conversions in place of bounds, so a wrong `E` is one error and not one per `?`.
pub struct Site<T, E> {
    name: &'static str,
    from_error: fn(Error) -> E,
    own_errors: OwnErrors<E>,
    #[allow(dead_code, reason = "its type is what counts")]
    shape: Shape<T, E>,
}

/// What becomes of an `E` that the body returns.
enum OwnErrors<E> {
    Wrap(fn(E) -> Failure),
    Keep(Lending<E>),
}

#[inline]
pub fn shape<R: Outcome<S>, S>() -> S {
    R::SHAPE
}

impl<T, E> Shape<T, E> {
    #[inline]
    pub fn wrapping(self, name: &'static str) -> Site<T, E>
    where
        E: Declared,
    {
        let own_errors = OwnErrors::Wrap(E::INTO_FAILURE);
        Site {
            name,
            from_error: E::FROM_ERROR,
            own_errors,
            shape: self,
        }
    }

    #[inline]
    pub fn keeping(
        self,
        name: &'static str,
        lending: impl FnOnce(Probe<E>) -> Lending<E>,
    ) -> Site<T, E>
    where
        E: Kept,
    {
        let own_errors = OwnErrors::Keep(lending(Probe::new()));
        Site {
            name,
            from_error: E::FROM_ERROR,
            own_errors,
            shape: self,
        }
    }
}

/// Goes through a trait so that, where there is no site, rustc has no slot to complain of either.
#[inline]
pub fn open<S: Fn() -> O, O: Opens<S, Slot>, Slot>(site: S) -> Slot {
    O::open(site)
}

pub trait Opens<S, Slot> {
    fn open(site: S) -> Slot;
}

impl<T, E, S> Opens<S, Slot<T, E, S>> for Site<T, E> {
    #[inline]
    fn open(site: S) -> Slot<T, E, S> {
        Slot::with_context(site, ())
    }
}

/// One call of a function that returns `Result<T, E>`, with its context `V`.
///
/// `S` makes the [`Site`]. It captures nothing, so a call that succeeds stores none of that.
pub struct Slot<T, E, S, V = ()> {
    site: S,
    call: Call<V>,
    result: PhantomData<fn() -> Result<T, E>>,
}

/// Apart from the slot, so that its code isn't made anew for each function.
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

impl<T, E: 'static, S: Fn() -> Site<T, E>, V: Values> Slot<T, E, S, V> {
    #[inline]
    pub(super) fn raise(&mut self, failure: Failure, question: &'static Location<'static>) -> E {
        let Site {
            name, from_error, ..
        } = (self.site)();
        from_error(self.call.raise(name, failure, question))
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
    fn raise(
        &mut self,
        name: &'static str,
        failure: Failure,
        question: &'static Location<'static>,
    ) -> Error {
        let draft = Draft::wrap(failure, self.frame(name, question), Phase::Call);
        let error = draft.share();
        self.question = Some(Question::Raised(draft));
        error
    }

    #[cold]
    fn fail<T, E: 'static>(
        &mut self,
        site: &Site<T, E>,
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
