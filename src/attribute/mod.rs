//! The run-time half of `#[wrap_error]`: what the generated code calls. Nothing here is public API.
//!
//! A function under the attribute expands to roughly this:
//!
//! ```text
//! let mut slot = shape::<Result<u16, MyError>, _>().wrapping("port");
//! let ended = run(Wrapping, || Ok(question(text.parse()).raise(&mut slot)?));
//! slot.close(ended, slot.traits().if_own_type(), NO_CALLBACK)
//! ```
//!
//! - A *slot* is the state of one call of the function.
//! - An *exit* is a `?`, a `return`, a tail expression or a macro by which the body may leave.
//! - A *kept* error is returned unchanged. That is every error under `keep = true` or
//!   `note = true`, and otherwise an error that already has the user's own type.
//! - A *marked* function is under `note = true`. A *helper* is a marked function with a marked
//!   caller.
//! - A *discard site* is a `?` or a `.map_err(..)` that may throw an error away.
//!
//! Read `slot.rs` first, then `question.rs` and `run.rs`. `keep.rs` and `leaving.rs` report kept
//! errors. Only `note = true` uses `discard_site.rs`, `exit.rs`, `last_argument.rs` and `next.rs`.

#![allow(missing_docs, missing_debug_implementations)]
#![allow(
    clippy::missing_errors_doc,
    clippy::must_use_candidate,
    clippy::unused_self
)]

mod bounds;
mod discard_site;
mod exit;
mod keep;
mod last_argument;
mod leaving;
mod next;
mod question;
mod run;
mod shape;
mod slot;

pub use discard_site::{after, infer_site_type, site};
pub use exit::{returned, start_exit};
pub use keep::ErrorTraits;
pub use last_argument::{LastArgument, remember_argument};
pub use question::{offer, question};
pub use run::{Keeping, NO_CALLBACK, Running, Wrapping, call, run};
pub use shape::shape;

#[cfg(feature = "registry")]
pub use {crate::report::registry::operation, inventory};

/// Adds a function to the registry of operations.
///
/// The attribute can't see this crate's features, so it always emits the call. Without `registry`,
/// the call expands to nothing.
#[cfg(feature = "registry")]
#[doc(hidden)]
#[macro_export]
macro_rules! __register {
    ($operation:expr) => {
        $crate::__private::inventory::submit!($operation);
    };
}

#[cfg(not(feature = "registry"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __register {
    ($($operation:tt)*) => {};
}

pub use __register as register;
