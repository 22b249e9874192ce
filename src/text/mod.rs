//! Making other people's text fit for a report or a log.

mod filter;
mod hex;
mod marks;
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
pub(crate) use reader::{for_the_log, is_for_the_log, withholds};
pub(crate) use redact::{Redact, WITHHELD};
pub(crate) use secrets::{MASK, is_secret, mask_path_values};
pub(crate) use words::{occurrences, quotes};
