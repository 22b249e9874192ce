//! `note = true`: tells a real error from an argument that a call has handed back.
//!
//! `oneshot::Sender::send(value)` fails with `Err(value)`, which may be private data and must not
//! be logged. So each exit remembers the last argument of the call that the exit's error comes
//! from.

use std::any::type_name;

use crate::catch::contain;
use crate::error::Borrowed;
use crate::foreign::type_name::pointee;
use crate::text::print_to;

/// What is known of a call's last argument after the argument has moved into the call.
#[derive(Clone, Copy)]
pub enum LastArgument {
    /// There is no argument, or the argument is harmless, as a literal or a closure is.
    Nothing,
    /// The argument wasn't inspected, because passing it through `remember_argument` might change its inferred
    /// type.
    Unknown,
    Seen {
        type_name: fn() -> &'static str,
        /// The address of the bytes, if the argument is a string. A different string of the same
        /// type may well be a real error.
        address: Option<usize>,
    },
}

/// Records the type and the address of `argument` in `given`, and returns `argument`.
#[inline]
pub fn remember_argument<A>(
    argument: A,
    given: &mut LastArgument,
    address_of: impl FnOnce(&A) -> Option<usize>,
) -> A {
    *given = LastArgument::Seen {
        type_name: type_name::<A>,
        address: address_of(&argument),
    };
    argument
}

impl LastArgument {
    /// Returns `error`, or a placeholder that prints nothing if `error` may be the call's argument.
    ///
    /// `name` is the name of the error's type. A std error is never taken for an argument.
    #[cold]
    pub(super) fn unless_handed_back<'a>(self, error: Borrowed<'a>, name: &str) -> Borrowed<'a> {
        let may_be_argument = !error.is_error()
            && error.has_display()
            && match self {
                Self::Nothing => false,
                Self::Unknown => true,
                Self::Seen { type_name, address } => {
                    pointee(type_name()) == pointee(name)
                        && address.is_none_or(|address| prints_bytes_at(error, address))
                }
            };
        if may_be_argument {
            Borrowed::Printable(None, None)
        } else {
            error
        }
    }
}

/// Returns whether the `Display` of `value` writes a string that starts at `address`.
fn prints_bytes_at(value: Borrowed<'_>, address: usize) -> bool {
    let mut is_found = false;
    let compare = |piece: &str| {
        is_found |= piece.as_ptr().addr() == address;
        Ok(())
    };
    contain("a cause's Display", || {
        print_to(format_args!("{value}"), compare)
    });
    is_found
}
