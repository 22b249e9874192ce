//! Seeing the error that a `?` or a `.map_err(..)` is about to throw away, under `note = true`.
//!
//! How an error can be shown depends on its traits. But in `let n: u8 = s.parse().map_err(|_| E)?`,
//! its type isn't known yet where it is seen. So each such place has a [`DiscardSite`], which is declared
//! before the body and has no size. The body ties the site to the type, and the choice follows it:
//!
//! ```text
//! let site = site();
//! ... match s.parse() { r => { if false { tie(never(), site, &r) } site.dropping(r) } }.map_err(..)
//! site.choose(site.traits().error().level());
//! ```

use std::any::type_name;
use std::marker::PhantomData;
use std::ops::Deref;

use super::exit::{Receiver, copy_dropped};
use super::last_argument::LastArgument;
use super::slot::Slot;
use crate::error::{Borrowed, Values};
use crate::note::{ByTraits, Lends, Level};

/// A place where a value of the type `R` is seen, in the way `W`.
pub struct DiscardSite<R, W>(PhantomData<fn() -> (R, W)>);

impl<R, W> Clone for DiscardSite<R, W> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R, W> Copy for DiscardSite<R, W> {}

pub fn site<R, W>() -> DiscardSite<R, W> {
    DiscardSite(PhantomData)
}

/// Gives the site the value's type, and not its lifetimes, which may end inside the body.
///
/// The first argument is `never()`, so the borrow checker skips the call. That becomes a `!` only
/// here, too late for a warning about unreachable code.
pub fn tie<R, W>(_: <fn() -> ! as Returns>::Output, _: DiscardSite<R, W>, _: &R) {}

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

impl<R, W> DiscardSite<R, W> {
    pub fn traits(self) -> Search<R> {
        Search(PhantomData)
    }

    pub fn choose(self, _: W) {}

    /// Looks at the receiver of a `.map_err(..)`.
    #[inline]
    pub fn look_at<V>(self, receiver: &V, given: LastArgument)
    where
        W: Viewer<V>,
    {
        W::show(receiver, |error, name| {
            copy_dropped(given.unless_handed_back(error, name), Receiver::MapErr);
        });
    }

    /// Looks at the receiver of a `.map_err(..)`, and passes it on.
    #[inline]
    pub fn dropping<V>(self, receiver: V, given: LastArgument) -> V
    where
        W: Viewer<V>,
    {
        self.look_at(&receiver, given);
        receiver
    }

    /// Looks at the operand of a `?`, and passes it on. `callee` is what the operand calls directly.
    #[inline]
    pub fn converting<V, T, E, C: Values>(
        self,
        operand: V,
        given: LastArgument,
        callee: &'static &'static str,
        slot: &mut Slot<T, E, C>,
    ) -> V
    where
        W: Viewer<V>,
    {
        W::show(&operand, |error, name| {
            slot.callee = callee;
            // An error that isn't converted isn't dropped.
            if name != type_name::<E>() {
                copy_dropped(
                    given.unless_handed_back(error, name),
                    Receiver::Conversion(callee),
                );
            }
        });
        operand
    }

    /// Where the bytes of an argument are, if it is a text.
    #[inline]
    pub fn address_of<V>(self, argument: &V) -> Option<usize>
    where
        W: Viewer<V>,
    {
        W::text(argument).map(|text| text.as_ptr().addr())
    }
}

/// A way to look at an `R`.
pub trait Viewer<R> {
    /// Shows the error in it, and the name of its type.
    fn show(_: &R, _: impl FnMut(Borrowed<'_>, &str)) {}

    fn text(_: &R) -> Option<&str> {
        None
    }
}

impl<T, E, const LEVEL: u8> Viewer<Result<T, E>> for Level<LEVEL>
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

/// The way for a text, or else for any other type that is no `Result`.
pub struct NoResult<const IS_TEXT: bool = false>;

impl<const IS_TEXT: bool> NoResult<IS_TEXT> {
    pub fn error(&self) -> Self {
        Self
    }

    pub fn level(self) -> Self {
        self
    }
}

impl<R> Viewer<R> for NoResult {}

impl<R: AsRef<str>> Viewer<R> for NoResult<true> {
    fn text(value: &R) -> Option<&str> {
        Some(value.as_ref())
    }
}

/// The search for `error` starts here. It goes on through each step, and ends at [`NoResult`].
pub struct Search<R, const STEP: u8 = 0>(PhantomData<fn() -> R>);

/// A site whose code a `cfg` or a macro has discarded has no type, and so gets this one.
impl Search<NoResult> {
    pub fn error(&self) -> NoResult {
        NoResult
    }
}

impl<T, E> Search<Result<T, E>, 1> {
    pub fn error(&self) -> ByTraits<E> {
        ByTraits::NEW
    }
}

impl<R: AsRef<str>> Search<R, 2> {
    pub fn error(&self) -> NoResult<true> {
        NoResult
    }
}

macro_rules! goes_on {
    ($step:literal to $next:ty = $value:expr) => {
        impl<R> Deref for Search<R, $step> {
            type Target = $next;

            fn deref(&self) -> &$next {
                &$value
            }
        }
    };
}
goes_on!(0 to Search<R, 1> = Search(PhantomData));
goes_on!(1 to Search<R, 2> = Search(PhantomData));
goes_on!(2 to NoResult = NoResult);
