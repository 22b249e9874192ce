//! Step one, catch: every panic that the crate stops is stopped here.

mod backtrace;
mod contain;
mod guarded;
mod hook;
mod panic;
mod unwind;

pub(crate) use backtrace::capture_backtrace;
pub(crate) use contain::{Redacting, contain};
pub(crate) use guarded::{Fault, Guarded};
pub use hook::install_panic_hook;
pub use panic::{Panic, PanicLocation};
pub(crate) use unwind::{Unwind, catch};
