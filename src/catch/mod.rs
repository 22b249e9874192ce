//! Every panic that the crate stops is stopped here.
//!
//! Wrapped code runs under [`catch`], and its panic is the failure. Hooks, and other people's
//! `Display` and `Drop`, run under [`contain`], and their panic is only logged.

mod backtrace;
mod guarded;
mod log;
mod panic;
mod record;
mod unwind;

pub(crate) use backtrace::capture_backtrace;
pub(crate) use guarded::{Caught, Guarded, catch_poll};
pub(crate) use log::Redacting;
pub use panic::{Panic, PanicLocation};
pub(crate) use record::record_panic;
pub(crate) use unwind::{Unwind, catch, contain};
