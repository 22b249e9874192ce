//! `note = true`: inspects the error that a `?` or a `.map_err(..)` is about to throw away.
//!
//! How an error can be printed depends on the traits of its type. But in
//! `let n: u8 = s.parse().map_err(|_| E)?`, that type isn't inferred yet at the `.map_err`. So each
//! such place has a zero-sized [`DiscardSite`], declared before the body. The body ties the site to
//! the type, and a statement after the body chooses the [`Viewer`] for that type:
//!
//! ```text
//! let site = site();
//! match s.parse() {
//!     r => { if false { infer_site_type(never(), site, &r) } site.dropping(r, ..) }
//! }.map_err(..)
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

/// A place in the body where a value of type `R` is inspected. `W` is the `Viewer` for `R`.
pub struct DiscardSite<R, W>(PhantomData<fn() -> (R, W)>);

impl<R, W> Clone for DiscardSite<R, W> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R, W> Copy for DiscardSite<R, W> {}

/// Declares a site, whose two types are inferred later.
pub fn site<R, W>() -> DiscardSite<R, W> {
    DiscardSite(PhantomData)
}

/// Infers the site's `R` from a value, without the value's lifetimes, which may end inside the
/// body.
///
/// The first argument is `never()`, so the borrow checker skips the call as unreachable. That
/// argument is inferred to be `!` only from this signature, too late for a warning about
/// unreachable code.
pub fn infer_site_type<R, W>(_: <fn() -> ! as Returns>::Output, _: DiscardSite<R, W>, _: &R) {}

/// Names the type `!` on stable Rust, as `<fn() -> ! as Returns>::Output`.
pub trait Returns {
    type Output;
}

impl<T> Returns for fn() -> T {
    type Output = T;
}

/// Returns `value`. `after(hook(), value)` runs a hook before `value` is evaluated, with no block.
#[inline]
pub fn after<R>((): (), value: R) -> R {
    value
}

impl<R, W> DiscardSite<R, W> {
    /// Starts the search for the site's `Viewer`, as in `site.traits().error().level()`.
    pub fn traits(self) -> Search<R> {
        Search(PhantomData)
    }

    /// Infers the site's `W` from the result of the search. Does nothing at run time.
    pub fn choose(self, _: W) {}

    /// Copies the error in the receiver of a `.map_err(..)`, if there is an error.
    #[inline]
    pub fn look_at<V>(self, receiver: &V, given: LastArgument)
    where
        W: Viewer<V>,
    {
        W::show(receiver, |error, name| {
            copy_dropped(given.unless_handed_back(error, name), Receiver::MapErr);
        });
    }

    /// Calls `look_at` on a receiver that is passed by value, and returns the receiver.
    #[inline]
    pub fn dropping<V>(self, receiver: V, given: LastArgument) -> V
    where
        W: Viewer<V>,
    {
        self.look_at(&receiver, given);
        receiver
    }

    /// Copies the error that a `?` is about to convert, and returns the operand.
    ///
    /// `callee` is the name of the function that the operand calls directly, or `""`.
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
            // An error that already is an `E` isn't converted, so nothing is dropped.
            if name != type_name::<E>() {
                copy_dropped(
                    given.unless_handed_back(error, name),
                    Receiver::Conversion(callee),
                );
            }
        });
        operand
    }

    /// Returns the address of the argument's bytes, if the argument is `AsRef<str>`.
    #[inline]
    pub fn address_of<V>(self, argument: &V) -> Option<usize>
    where
        W: Viewer<V>,
    {
        W::text(argument).map(|text| text.as_ptr().addr())
    }
}

/// Reads what a site needs from an `R`. By default, both methods find nothing.
pub trait Viewer<R> {
    /// If the value is an `Err`, calls the closure with the error and the name of the error's type.
    fn show(_: &R, _: impl FnMut(Borrowed<'_>, &str)) {}

    /// Returns the value as a string, if `R` is `AsRef<str>`.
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

/// The `Viewer` for a type that isn't a `Result`. `IS_TEXT` is whether the type is `AsRef<str>`.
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

/// Chooses the `Viewer` for an `R` by autoderef: the first step that has an `error` method wins.
///
/// | Step | `R` | `.error().level()` returns |
/// |---|---|---|
/// | 0 | never inferred | `NoResult` |
/// | 1 | `Result<T, E>` | the `Level` that can print `E` |
/// | 2 | `AsRef<str>` | `NoResult<true>` |
/// | last | any other type | `NoResult` |
pub struct Search<R, const STEP: u8 = 0>(PhantomData<fn() -> R>);

/// If a `cfg` or a macro removes a site's code, nothing infers `R`. This impl then makes `R` a
/// `NoResult`.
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

macro_rules! derefs {
    ($step:literal to $next:ty = $value:expr) => {
        impl<R> Deref for Search<R, $step> {
            type Target = $next;

            fn deref(&self) -> &$next {
                &$value
            }
        }
    };
}
derefs!(0 to Search<R, 1> = Search(PhantomData));
derefs!(1 to Search<R, 2> = Search(PhantomData));
derefs!(2 to NoResult = NoResult);
