//! Making other people's text fit for a report or a log.

mod hex;
mod line;
mod url;

pub(crate) use hex::Hex;
pub(crate) use line::{Filter, Printed, Redact, cut, is_longer};
