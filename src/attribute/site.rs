//! Seeing the error that a `?` or a `.map_err(..)` is about to throw away, under `note = true`.
//!
//! How an error can be shown depends on its traits. But in `let n: u8 = s.parse().map_err(|_| E)?`,
//! its type isn't known yet where it is seen. So each such place has a [`Site`], which is declared
//! before the body and has no size. The body ties the site to the type, and the choice follows it:
//!
//! ```text
//! let site = site();
//! ... site.dropping(match s.parse() { r => { if false { tie(never(), site, &r) } r } }).map_err(..)
//! if false { site.choose(site.traits().error().level()) }
//! ```

use std::any::type_name;
use std::marker::PhantomData;
use std::ops::Deref;

use super::exit;
use super::slot::Slot;
use crate::error::Borrowed;
use crate::note::{ByTraits, Lends, Level};

/// A place where a value of the type `R` is seen, in the way `W`.
pub struct Site<R, W>(PhantomData<fn() -> (R, W)>);

impl<R, W> Clone for Site<R, W> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R, W> Copy for Site<R, W> {}

pub fn site<R, W>() -> Site<R, W> {
    Site(PhantomData)
}

/// Gives the site the value's type, and not its lifetimes, which may end inside the body.
///
/// The first argument is `never()`, so the borrow checker skips the call. That becomes a `!` only
/// here, too late for a warning about unreachable code.
pub fn tie<R, W>(_: <fn() -> ! as Returns>::Output, _: Site<R, W>, _: &R) {}

/// Names the type `!`.
pub trait Returns {
    type Output;
}

impl<T> Returns for fn() -> T {
    type Output = T;
}

/// Evaluates its first argument, and then gives its second.
#[inline]
pub fn after<R>((): (), value: R) -> R {
    value
}

impl<R, W> Site<R, W> {
    pub fn traits(self) -> Unused<R> {
        Unused(PhantomData)
    }

    pub fn choose(self, _: W) {}

    /// Looks at the receiver of a `.map_err(..)`.
    #[inline]
    pub fn look_at<V>(self, receiver: &V)
    where
        W: Way<V>,
    {
        W::show(receiver, |error, _| exit::drop_input(error, false));
    }

    /// Looks at the receiver of a `.map_err(..)`, and passes it on.
    #[inline]
    pub fn dropping<V>(self, receiver: V) -> V
    where
        W: Way<V>,
    {
        self.look_at(&receiver);
        receiver
    }

    /// Looks at the operand of a `?`, and passes it on. One that isn't converted isn't dropped.
    #[inline]
    pub fn converting<V, T, E, C>(self, operand: V, _: &Slot<T, E, C>) -> V
    where
        W: Way<V>,
    {
        W::show(&operand, |error, name| {
            if name != type_name::<E>() {
                exit::drop_input(error, true);
            }
        });
        operand
    }
}

/// A way to show the error in an `R`, and the name of its type.
pub trait Way<R> {
    fn show(value: &R, show: impl FnMut(Borrowed<'_>, &str));
}

impl<T, E, const LEVEL: u8> Way<Result<T, E>> for Level<LEVEL>
where
    Self: Lends<E>,
{
    #[inline]
    fn show(value: &Result<T, E>, mut show: impl FnMut(Borrowed<'_>, &str)) {
        if let Err(error) = value {
            Self::LENDER(error, &mut |error| show(error, type_name::<E>()));
        }
    }
}

/// The way for any other type that has a `map_err`, or that `?` takes.
pub struct NoResult;

impl NoResult {
    pub fn error(&self) -> Self {
        Self
    }

    pub fn level(self) -> Self {
        self
    }
}

impl<R> Way<R> for NoResult {
    fn show(_: &R, _: impl FnMut(Borrowed<'_>, &str)) {}
}

/// The search for `error` starts here, and goes on to [`Used`] and then to [`NoResult`].
pub struct Unused<R>(PhantomData<fn() -> R>);

pub struct Used<R>(PhantomData<fn() -> R>);

/// A site whose code a `cfg` or a macro has discarded has no type, and so gets this one.
impl Unused<NoResult> {
    pub fn error(&self) -> NoResult {
        NoResult
    }
}

impl<T, E> Used<Result<T, E>> {
    pub fn error(&self) -> ByTraits<E> {
        ByTraits::NEW
    }
}

impl<R> Deref for Unused<R> {
    type Target = Used<R>;

    fn deref(&self) -> &Used<R> {
        &Used(PhantomData)
    }
}

impl<R> Deref for Used<R> {
    type Target = NoResult;

    fn deref(&self) -> &NoResult {
        &NoResult
    }
}
