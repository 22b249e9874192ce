//! Using a value of any type as the most that its traits allow.

use std::any::type_name;
use std::error::Error as StdError;
use std::fmt::{Debug, Display};
use std::marker::PhantomData;
use std::ops::Deref;

use crate::error::Borrowed;

/// Chooses, in a macro's expansion, what can be done with a `T`.
///
/// Each level has methods for the types that meet its bounds, and derefs to the next. So the search
/// for a method finds the most that `T` can do, and asks nothing of it.
pub struct ByTraits<T: ?Sized, const LEVEL: u8 = 0>(PhantomData<fn(&T)>);

/// Shows a function the value, as an error or as something that prints. It does nothing with a
/// value that is neither.
pub type Lender<T> = fn(&T, &mut dyn FnMut(Borrowed<'_>));

impl<T: ?Sized> ByTraits<T> {
    pub const NEW: Self = Self(PhantomData);

    pub fn of(_: &T) -> Self {
        Self::NEW
    }
}

/// One of the levels of [`ByTraits`], for a choice that is made later than it is used.
pub struct Level<const LEVEL: u8>;

/// That level can show a `T`.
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
level!(3 else 4: [Display + Debug] |value| Borrowed::Printable(Some(&value), unless_it_stalls(&value)));
level!(4 else 5: [Display] |value| Borrowed::Printable(Some(&value), None));
level!(5 else 6: [Debug] |value| Borrowed::Printable(None, unless_it_stalls(&value)));

/// The `Debug` of error-stack's report resolves its backtrace before it writes anything.
fn unless_it_stalls<T: Debug>(value: &T) -> Option<&dyn Debug> {
    (!type_name::<T>().contains("error_stack::")).then_some(value)
}

impl<T: ?Sized> Lends<T> for Level<6> {
    const LENDER: Lender<T> = |_, show| show(Borrowed::Printable(None, None));
}

/// `noted` and `tracked` are for a value that has to print, so here each is a compile error.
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
