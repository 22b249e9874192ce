//! Makes arbitrary text fit for a report or a log: one line of bounded length, and for the log,
//! without secrets.
//!
//! Start with `filter.rs`, which combines the steps. `printed.rs` prints a value up to a size
//! limit, and `secrets` finds the secrets.
//!
//! - To *scrub* a text is to replace the secrets that this crate recognises with `***`.
//! - To *redact* a text is to pass the text through the user's `redact` hooks.
//! - A *piece* is the string of one `write_str` call that a `Display` or a `Debug` makes.

mod char_classes;
mod filter;
mod hex;
mod printed;
mod reader;
mod redact;
mod secrets;
mod words;

pub(crate) use filter::Filter;
pub(crate) use hex::Hex;
pub(crate) use printed::{
    CUT_MIDDLE, MAX_READ, MAX_SHOWN, Piece, Printed, both_ends, cut, cut_middle, is_longer,
    print_to, unquote,
};
pub(crate) use reader::{for_the_log, is_for_the_log, withhold_if_for_log};
pub(crate) use redact::{Redact, WITHHELD};
pub(crate) use secrets::{MASK, is_secret, mask_path_values};
pub(crate) use words::{occurrences, quotes};
