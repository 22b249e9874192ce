//! Makes a function's [`Slot`] from the declared return type, which may be an alias.
//!
//! For example, `shape::<io::Result<u8>, _>().keeping("read")` is a `Slot<u8, io::Error>`.

use std::marker::PhantomData;

use super::bounds::Declared;
use super::slot::Slot;

/// A `Result`, whose `Shape` is `S`. Any other return type gets this compile error.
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

/// The `T` and the `E` of a function that returns `Result<T, E>`.
pub struct Shape<T, E>(PhantomData<fn() -> Result<T, E>>);

impl<T, E> Shape<T, E> {
    /// Makes the slot for a plain `#[wrap_error]`.
    pub fn wrapping(self, name: &'static str) -> Slot<T, E>
    where
        E: Declared,
    {
        Slot::new(name, Some(E::INTO_FAILURE), Some(E::FROM_ERROR))
    }

    /// Makes the slot for `keep` or `note`. Requires no trait of `E`, which may be an `impl Trait`
    /// that only the body reveals.
    pub fn keeping(self, name: &'static str) -> Slot<T, E>
    where
        E: 'static,
    {
        Slot::new(name, None, None)
    }
}
