//! The expansion of `?`. The operator stays, and only the operand is rewritten:
//!
//! ```text
//! question(operand).raise(slot)?       // plain `#[wrap_error]`
//! offer(operand, slot).raise(slot)?    // `keep = true` or `note = true`
//! ```

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::panic::Location;

use super::bounds::{Converts, Operand};
use super::slot::Slot;
use crate::error::{Error, Failure, IntoFailure, Values};

/// The bound is here and not on `raise`, so that rustc's error for a wrong type points at the `?`.
pub fn question<T, C: IntoFailure<M>, M>(operand: impl Operand<T, C>) -> Question<T, C> {
    Question(operand.split(), C::into_failure)
}

/// The operand of a `?` under a plain `#[wrap_error]`.
pub struct Question<T, C>(Result<T, C>, fn(C) -> Failure);

impl<T, C: 'static> Question<T, C> {
    /// Turns the operand's error into the function's error type `E`, so that the `?` has nothing to
    /// convert. Records the line of the `?`.
    #[track_caller]
    pub fn raise<U, E, V: Values>(self, slot: &mut Slot<U, E, V>) -> Result<T, E> {
        let location = Location::caller();
        self.0.map_err(|error| slot.raise(error, self.1, location))
    }
}

/// Starts a `?` under `keep` or `note`. The slot is passed only to infer `E`.
pub fn offer<T, C, U, E, V>(operand: impl Operand<T, C>, _: &Slot<U, E, V>) -> Offer<T, C, E> {
    Offer(ToWrap(ToRefuse(Some(operand.split())), PhantomData))
}

/// The operand of a `?` under `keep` or `note`. `C` is the operand's error type, and `E` the
/// function's.
///
/// `Offer` has a `raise` method only if `E: From<C>`. Otherwise method lookup continues through
/// `Deref`, to [`ToWrap`] and then to [`ToRefuse`].
pub struct Offer<T, C, E>(ToWrap<T, C, E>);

/// The first fallback of `Offer`: wraps the error, if `E: From<Error>`.
pub struct ToWrap<T, C, E>(ToRefuse<T, C>, PhantomData<fn() -> E>);

/// The last fallback of `Offer`, which leads to a compile error.
///
/// The `Option` lets a `raise` that is reached through `DerefMut` move the operand out.
pub struct ToRefuse<T, C>(Option<Result<T, C>>);

impl<T, C, E: Converts<C>> Offer<T, C, E> {
    /// Converts the error with `From`, as the `?` would.
    ///
    /// Converting here gives a `#[track_from]` conversion the line of the `?`. The `?` itself would
    /// give the first line of the whole method chain.
    #[track_caller]
    pub fn raise<U, V: Values>(mut self, slot: &mut Slot<U, E, V>) -> Result<T, E> {
        match self.take() {
            Ok(value) => Ok(value),
            Err(error) => {
                slot.record_exit();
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

    /// Returns the operand unchanged, so that the `?` fails to compile with rustc's usual message
    /// about a missing `From`.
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
