//! What becomes of a `?`. The operator itself stays, and is given what `raise` returns.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::panic::Location;

use super::bounds::{Converts, Operand};
use super::slot::Slot;
use crate::error::{Error, IntoFailure, Values};

pub fn question<T, C>(operand: impl Operand<T, C>) -> Question<T, C> {
    Question(operand.split())
}

/// The operand of a `?`, whose error will be wrapped.
pub struct Question<T, C>(Result<T, C>);

impl<T, C> Question<T, C> {
    /// Gives the operand the function's own error type, so that the `?` has nothing to convert.
    #[track_caller]
    pub fn raise<M, U, E, V: Values>(self, slot: &mut Slot<U, E, V>) -> Result<T, E>
    where
        C: IntoFailure<M>,
    {
        let location = Location::caller();
        self.0.map_err(|error| slot.raise(error, location))
    }
}

pub fn offer<T, C, U, E, V>(operand: impl Operand<T, C>, _: &Slot<U, E, V>) -> Offer<T, C, E> {
    Offer(ToWrap(ToRefuse(Some(operand.split())), PhantomData))
}

/// The operand of a `?` under `keep`.
///
/// It has a `raise` only if the function's error can be made from its own. Otherwise the search
/// for that method goes on through `Deref`, to [`ToWrap`] and then to [`ToRefuse`].
pub struct Offer<T, C, E>(ToWrap<T, C, E>);

pub struct ToWrap<T, C, E>(ToRefuse<T, C>, PhantomData<fn() -> E>);

pub struct ToRefuse<T, C>(Option<Result<T, C>>);

impl<T, C, E: Converts<C>> Offer<T, C, E> {
    /// Converts the error as the `?` would. That would give a tracked conversion the first line of
    /// the whole chain, and this gives it the line of the `?`.
    #[track_caller]
    pub fn raise<U, V: Values>(mut self, slot: &mut Slot<U, E, V>) -> Result<T, E> {
        match self.take() {
            Ok(value) => Ok(value),
            Err(error) => {
                slot.pass();
                Err(E::convert(error))
            }
        }
    }
}

impl<T, C, E: From<Error>> ToWrap<T, C, E> {
    #[track_caller]
    pub fn raise<M, U, V: Values>(&mut self, slot: &mut Slot<U, E, V>) -> Result<T, E>
    where
        C: IntoFailure<M>,
    {
        slot.from_error = Some(E::from);
        question(self.take()).raise(slot)
    }
}

impl<T, C> ToRefuse<T, C> {
    fn take(&mut self) -> Result<T, C> {
        self.0.take().expect("each operand is raised once")
    }

    /// Leaves it to the `?` to say, in the compiler's usual words, that it has no conversion.
    pub fn raise<U, E, V>(&mut self, _: &mut Slot<U, E, V>) -> Result<T, C> {
        self.take()
    }
}

macro_rules! falls_back {
    ($from:ident to $target:ty) => {
        impl<T, C, E> Deref for $from<T, C, E> {
            type Target = $target;

            fn deref(&self) -> &Self::Target {
                &self.0
            }
        }

        impl<T, C, E> DerefMut for $from<T, C, E> {
            fn deref_mut(&mut self) -> &mut Self::Target {
                &mut self.0
            }
        }
    };
}
falls_back!(Offer to ToWrap<T, C, E>);
falls_back!(ToWrap to ToRefuse<T, C>);
