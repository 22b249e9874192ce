//! Seeing a borrowed value as the most that its type allows.

use std::error::Error as StdError;
use std::fmt::{Debug, Display};
use std::ops::Deref;

use super::{CauseNote, LineNote};
use crate::error::Borrowed;

/// Each level has methods for the types that meet its bounds, and derefs to the next. So the search
/// for a method finds the most that `T` can do, and asks nothing of it.
///
/// `line` tells whether the value is an error, and so whether it left the note.
pub struct Lend<'a, T: ?Sized>(Pointer<'a, T>);
pub struct Pointer<'a, T: ?Sized>(PointerToPointer<'a, T>);
pub struct PointerToPointer<'a, T: ?Sized>(Printable<'a, T>);
pub struct Printable<'a, T: ?Sized>(DisplayOnly<'a, T>);
pub struct DisplayOnly<'a, T: ?Sized>(Last<'a, T>);
pub struct Last<'a, T: ?Sized>(&'a T);

impl<'a, T: ?Sized> Lend<'a, T> {
    pub fn new(value: &'a T) -> Self {
        Self(Pointer(PointerToPointer(Printable(DisplayOnly(Last(
            value,
        ))))))
    }
}

macro_rules! falls_back {
    ($($level:ident to $next:ident),*) => {$(
        impl<'a, T: ?Sized> Deref for $level<'a, T> {
            type Target = $next<'a, T>;

            fn deref(&self) -> &Self::Target {
                &self.0
            }
        }
    )*};
}
falls_back!(
    Lend to Pointer,
    Pointer to PointerToPointer,
    PointerToPointer to Printable,
    Printable to DisplayOnly,
    DisplayOnly to Last
);

macro_rules! as_error {
    ($level:ident: [$($bound:tt)*] |$value:ident| $error:expr) => {
        impl<T: ?Sized + $($bound)*> $level<'_, T> {
            pub fn cause(&self, note: CauseNote) {
                let $value = self.value();
                note.leave(Borrowed::Error(&$error));
            }

            pub fn line(&self, note: LineNote) -> bool {
                let $value = self.value();
                note.leave(Borrowed::Error(&$error));
                true
            }
        }
    };
}
as_error!(Lend: [StdError] |value| value);
// A report, or a `BoxError`.
as_error!(Pointer: [Deref<Target: StdError>] |value| &**value);
as_error!(PointerToPointer: [Deref<Target: Deref<Target: StdError>>] |value| &***value);

impl<T: ?Sized + Display + Debug> Printable<'_, T> {
    pub fn cause(&self, note: CauseNote) {
        note.leave(Borrowed::Printable(
            Some(&self.value()),
            Some(&self.value()),
        ));
    }
}

impl<T: ?Sized + Display> DisplayOnly<'_, T> {
    pub fn cause(&self, note: CauseNote) {
        note.leave(Borrowed::Printable(Some(&self.value()), None));
    }
}

impl<T: ?Sized> Last<'_, T> {
    fn value(&self) -> &T {
        self.0
    }

    pub fn cause(&self, note: CauseNote)
    where
        T: Noted,
    {
        note.leave(Borrowed::Printable(None, Some(&self.0.as_debug())));
    }

    #[allow(clippy::unused_self)]
    pub fn line(&self, _: LineNote) -> bool {
        false
    }
}

#[diagnostic::on_unimplemented(
    message = "`note_cause!` can't print a `{Self}`",
    label = "this is no error, and has neither `Display` nor `Debug`",
    note = "note the error that is inside it, as in `note_cause!(self.0)`, or derive `Debug`"
)]
pub trait Noted {
    fn as_debug(&self) -> impl Debug;
}

#[diagnostic::do_not_recommend]
impl<T: ?Sized + Debug> Noted for T {
    fn as_debug(&self) -> impl Debug {
        self
    }
}
