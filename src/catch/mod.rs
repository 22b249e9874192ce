//! Step one, catch: every panic that the crate stops is stopped here.
//!
//! Wrapped code runs under [`catch`], and its panic is the failure. Hooks, and other people's
//! `Display` and `Drop`, run under [`contain`], and their panic is only logged.

mod contain;
mod guarded;
mod panic;
mod sighting;
mod unwind;

pub(crate) use contain::{Redacting, contain};
pub(crate) use guarded::{Caught, Guarded};
pub(crate) use panic::{Logged, capture_backtrace};
pub use panic::{Panic, PanicLocation};
pub(crate) use sighting::record_panic;
pub(crate) use unwind::{Unwind, catch};
