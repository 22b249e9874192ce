//! `note = true`: telling an error from a value that a call has handed back.
//!
//! `oneshot::Sender::send` fails with its own argument, which is somebody's data. So each exit
//! remembers the last argument of the call that its error comes from.

use std::any::type_name;

use crate::catch::contain;
use crate::error::Borrowed;
use crate::text::print_to;

/// What is known of an argument after it has moved.
#[derive(Clone, Copy)]
pub struct Given {
    type_name: fn() -> &'static str,
    /// Where its bytes are, if it is a text. A text of the same type may well be an error.
    address: Option<usize>,
}

/// Remembers the argument, and passes it on.
#[inline]
pub fn give<A>(argument: A, given: &mut Given, address_of: impl FnOnce(&A) -> Option<usize>) -> A {
    *given = Given {
        type_name: type_name::<A>,
        address: address_of(&argument),
    };
    argument
}

impl Given {
    pub const NONE: Self = Self {
        type_name: || "",
        address: None,
    };

    /// Whether the value, whose type has that name, is the argument. A std error is never data.
    pub(super) fn is(self, value: Borrowed<'_>, name: &str) -> bool {
        let has_those_bytes = |address| {
            let mut is_there = false;
            let compare = |piece: &str| {
                is_there |= piece.as_ptr().addr() == address;
                Ok(())
            };
            contain("a cause's Display", || {
                print_to(format_args!("{value}"), compare)
            });
            is_there
        };
        matches!(value, Borrowed::Printable(Some(_), _))
            && (self.type_name)() == name
            && self.address.is_none_or(has_those_bytes)
    }
}
