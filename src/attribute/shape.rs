//! From a function's return type to its slot.

use std::error::Error as StdError;
use std::fmt::{Debug, Display};
use std::marker::PhantomData;
use std::ops::Deref;

use super::bounds::Declared;
use super::lending::Lending;
use super::slot::{OwnErrors, Slot};
use crate::error::Error;

#[diagnostic::on_unimplemented(
    message = "`#[wrap_error]` needs a function that returns a `Result`",
    label = "`{Self}` is not a `Result`"
)]
pub trait Outcome<S> {
    const SHAPE: S;
}

#[diagnostic::do_not_recommend]
impl<T, E> Outcome<Shape<T, E>> for Result<T, E> {
    const SHAPE: Shape<T, E> = Shape(PhantomData);
}

#[inline]
pub fn shape<R: Outcome<S>, S>() -> S {
    R::SHAPE
}

/// The two types of a `Result`.
///
/// Each level has a `keeping` for the errors that meet its bounds, and derefs to the next. So the
/// search for that method finds the most that `E` can do, and asks nothing of it.
pub struct Shape<T, E, const LEVEL: u8 = 0>(PhantomData<fn() -> Result<T, E>>);

impl<T, E> Shape<T, E> {
    #[inline]
    pub fn wrapping(self, name: &'static str) -> Slot<T, E>
    where
        E: Declared,
    {
        let own_errors = &const { OwnErrors::Wrap(E::INTO_FAILURE) };
        Slot::new(name, own_errors, Some(E::FROM_ERROR))
    }
}

macro_rules! level {
    ($level:literal, $lending:ident, [$($bound:tt)*] $(else $next:literal)?) => {
        impl<T, E: $($bound)*> Shape<T, E, $level> {
            #[inline]
            pub fn keeping(&self) -> WithRoom<T, E>
            where
                E: 'static,
            {
                WithRoom(WithoutRoom(&const { OwnErrors::Keep(Lending::$lending) }, PhantomData))
            }
        }
        $(impl<T, E> Deref for Shape<T, E, $level> {
            type Target = Shape<T, E, $next>;

            #[inline]
            fn deref(&self) -> &Self::Target {
                &Shape(PhantomData)
            }
        })?
    };
}
level!(0, AS_ERROR, [StdError + Send + Sync + 'static] else 1);
level!(1, AS_DEBUG_AND_DISPLAY, [Debug + Display] else 2);
level!(2, AS_DISPLAY, [Display] else 3);
level!(3, AS_DEBUG, [Debug] else 4);
level!(4, AS_NOTHING, [Sized]);

/// A second such search, for whether a kept `E` has room for an error of ours.
pub struct WithRoom<T, E: 'static>(WithoutRoom<T, E>);

pub struct WithoutRoom<T, E: 'static>(&'static OwnErrors<E>, PhantomData<fn() -> T>);

impl<T, E: From<Error>> WithRoom<T, E> {
    #[inline]
    pub fn open(&self, name: &'static str) -> Slot<T, E> {
        Slot::new(name, self.0.0, Some(E::from))
    }
}

impl<T, E> Deref for WithRoom<T, E> {
    type Target = WithoutRoom<T, E>;

    #[inline]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T, E> WithoutRoom<T, E> {
    #[inline]
    pub fn open(&self, name: &'static str) -> Slot<T, E> {
        Slot::new(name, self.0, None)
    }
}
