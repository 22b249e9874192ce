//! What the code from `#[wrap_error]` calls. None of it is public API.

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

pub use discard_site::{after, site, tie};
pub use exit::{returned, start_exit};
pub use keep::ErrorTraits;
pub use last_argument::{LastArgument, give};
pub use question::{offer, question};
pub use run::{Keeping, NO_CALLBACK, Running, Wrapping, call, run};
pub use shape::shape;

#[cfg(feature = "registry")]
pub use {crate::report::registry::operation, inventory};

/// Lists a function. The attribute can't tell whether this crate has the feature, so it always asks.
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
