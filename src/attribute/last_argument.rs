//! `note = true`: telling an error from a value that a call has handed back.
//!
//! `oneshot::Sender::send` fails with its own argument, which is somebody's data. So each exit
//! remembers the last argument of the call that its error comes from.

use std::any::type_name;

use crate::catch::contain;
use crate::error::Borrowed;
use crate::foreign::type_name::pointee;
use crate::text::print_to;

/// What is known of a call's last argument after that has moved.
#[derive(Clone, Copy)]
pub enum LastArgument {
    /// There is no argument, or it is nobody's data, as a literal or a closure is.
    Nothing,
    /// Looking at the argument might have changed its type.
    Unknown,
    Seen {
        type_name: fn() -> &'static str,
        /// Where the argument's bytes are, if it is a text. Another text may well be an error.
        address: Option<usize>,
    },
}

/// Remembers the argument, and passes it on.
#[inline]
pub fn give<A>(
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
    /// The call's `error`, or a value that prints nothing if `error` may be the argument. `name` is
    /// the name of the error's type. A std error is never data.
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

fn prints_bytes_at(value: Borrowed<'_>, address: usize) -> bool {
    let mut is_there = false;
    let compare = |piece: &str| {
        is_there |= piece.as_ptr().addr() == address;
        Ok(())
    };
    contain("a cause's Display", || {
        print_to(format_args!("{value}"), compare)
    });
    is_there
}
