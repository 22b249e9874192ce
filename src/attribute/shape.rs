//! From a function's return type to its slot.

use std::marker::PhantomData;

use super::bounds::Declared;
use super::slot::Slot;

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

pub fn shape<R: Outcome<S>, S>() -> S {
    R::SHAPE
}

/// The two types of a `Result`.
pub struct Shape<T, E>(PhantomData<fn() -> Result<T, E>>);

impl<T, E> Shape<T, E> {
    pub fn wrapping(self, name: &'static str) -> Slot<T, E>
    where
        E: Declared,
    {
        Slot::new(name, Some(E::INTO_FAILURE), Some(E::FROM_ERROR))
    }

    /// It asks nothing of `E`, which may be an `impl Trait` that only the body reveals.
    pub fn keeping(self, name: &'static str) -> Slot<T, E>
    where
        E: 'static,
    {
        Slot::new(name, None, None)
    }
}
