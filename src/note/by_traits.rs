//! Chooses how to print a value of any type, by the traits that the type has.
//!
//! Stable Rust has no specialization, so this module uses autoderef. `ByTraits<T, 0>` derefs to
//! `ByTraits<T, 1>`, and so on. Each level has methods only if `T` meets the level's bound, so
//! `ByTraits::of(&value).lender()` resolves to the first level that fits:
//!
//! | Level | Bound on `T` | Example |
//! |---|---|---|
//! | 0 | std's `Error` | `io::Error` |
//! | 1 | derefs to a std error | `anyhow::Error`, `BoxError` |
//! | 2 | derefs twice to a std error | `&anyhow::Error` |
//! | 3 | `Display + Debug` | `String` |
//! | 4 | `Display` | |
//! | 5 | `Debug` | `(u16, String)` |
//! | 6 | none | |
//!
//! The choice uses only the bounds that are known where the call is written, so the call has to be
//! in a macro's expansion.

use std::any::type_name;
use std::error::Error as StdError;
use std::fmt::{Debug, Display};
use std::marker::PhantomData;
use std::ops::Deref;

use crate::error::Borrowed;

/// Selects methods by the traits of `T`, in a macro's expansion.
///
/// Each level has methods for the types that meet the level's bounds, and derefs to the next level.
/// So method lookup finds the most capable level, and the caller needs no bound on `T`.
pub struct ByTraits<T: ?Sized, const LEVEL: u8 = 0>(PhantomData<fn(&T)>);

/// A function that passes a `&T` to a closure as a `Borrowed`: a std error or a printable value.
///
/// If `T` is neither, the lender from `ByTraits::lender` doesn't call the closure.
pub type Lender<T> = fn(&T, &mut dyn FnMut(Borrowed<'_>));

impl<T: ?Sized> ByTraits<T> {
    pub const NEW: Self = Self(PhantomData);

    pub fn of(_: &T) -> Self {
        Self::NEW
    }
}

/// One level of [`ByTraits`], as a type. Code can use an inferred `Level` before the statement that
/// chooses the level, as a `DiscardSite` does.
pub struct Level<const LEVEL: u8>;

/// Implemented by each `Level` for the types `T` that meet the level's bounds.
pub trait Lends<T: ?Sized> {
    const LENDER: Lender<T>;
}

macro_rules! level {
    ($level:literal else $next:literal: [$($bound:tt)*] |$value:ident| $borrowed:expr) => {
        impl<T: ?Sized + $($bound)*> Lends<T> for Level<$level> {
            const LENDER: Lender<T> = |$value, show| show($borrowed);
        }

        impl<T: ?Sized + $($bound)*> ByTraits<T, $level> {
            pub fn level(&self) -> Level<$level> {
                Level
            }

            pub fn lender(&self) -> Lender<T> {
                Level::<$level>::LENDER
            }

            pub fn noted(&self) -> Lender<T> {
                self.lender()
            }

            pub fn tracked(&self) -> Lender<T> {
                self.lender()
            }
        }

        impl<T: ?Sized> Deref for ByTraits<T, $level> {
            type Target = ByTraits<T, $next>;

            fn deref(&self) -> &Self::Target {
                &ByTraits(PhantomData)
            }
        }
    };
}
level!(0 else 1: [StdError] |value| Borrowed::Error(&value));
// A report, or a `BoxError`.
level!(1 else 2: [Deref<Target: StdError>] |value| Borrowed::Error(&&**value));
level!(2 else 3: [Deref<Target: Deref<Target: StdError>>] |value| Borrowed::Error(&&***value));
level!(3 else 4: [Display + Debug] |value| Borrowed::Printable(Some(&value), debug_unless_slow(&value)));
level!(4 else 5: [Display] |value| Borrowed::Printable(Some(&value), None));
level!(5 else 6: [Debug] |value| Borrowed::Printable(None, debug_unless_slow(&value)));

/// Returns `value` as a `Debug`, unless the type is from error-stack. The `Debug` of that crate's
/// report is slow: it resolves a backtrace before writing anything.
fn debug_unless_slow<T: Debug>(value: &T) -> Option<&dyn Debug> {
    (!type_name::<T>().contains("error_stack::")).then_some(value)
}

impl<T: ?Sized> Lends<T> for Level<6> {
    const LENDER: Lender<T> = |_, show| show(Borrowed::Printable(None, None));
}

/// The last level, for a type that can't be printed. `note_cause!` calls `noted` and
/// `#[track_from]` calls `tracked`. Both need a printable value, so here both are compile errors.
impl<T: ?Sized> ByTraits<T, 6> {
    pub fn level(&self) -> Level<6> {
        Level
    }

    pub fn lender(&self) -> Lender<T> {
        |_, _| ()
    }

    pub fn noted(&self) -> Lender<T>
    where
        T: Noted,
    {
        self.lender()
    }

    pub fn tracked(&self) -> Lender<T>
    where
        T: Tracked,
    {
        self.lender()
    }
}

#[diagnostic::on_unimplemented(
    message = "`note_cause!` can't print a `{Self}`",
    label = "this is no error, and has neither `Display` nor `Debug`",
    note = "note the error that is inside it, as in `note_cause!(self.0)`, or derive `Debug`"
)]
pub trait Noted {}

#[diagnostic::on_unimplemented(
    message = "`#[track_from]` knows an error by how it prints, and can't print a `{Self}`",
    label = "this has neither `Display` nor `Debug`",
    note = "implement `Display` for it, or derive `Debug`; a generic parameter may need that bound too"
)]
pub trait Tracked {}

#[diagnostic::do_not_recommend]
impl<T: ?Sized + Debug> Noted for T {}

#[diagnostic::do_not_recommend]
impl<T: ?Sized + Debug> Tracked for T {}
