//! Catches panics. Every `catch_unwind` of the crate is in this folder.
//!
//! - Wrapped code runs under [`catch`]. A panic there is the failure to report.
//! - Hooks, and foreign `Display` and `Drop` code, run under [`contain`]. A panic there is only
//!   logged.
//!
//! A *panic record* carries what the payload can't, such as the panic's line, from the panic hook
//! or a wrapper to the nearest `catch`.
//!
//! Read `unwind.rs` first, and then `record.rs`.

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
