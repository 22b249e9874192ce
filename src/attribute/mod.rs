//! What the code from `#[wrap_error]` calls. None of it is public API.

#![allow(missing_docs, missing_debug_implementations)]
#![allow(
    clippy::missing_errors_doc,
    clippy::must_use_candidate,
    clippy::unused_self
)]

mod apart;
mod bounds;
mod exit;
mod given;
mod keep;
mod question;
mod receiver;
mod run;
mod shape;
mod site;
mod slot;

pub use apart::{apart, aside, awaited_apart, maybe_service, rejoin, service};
pub use exit::{doubt_helpers, forget_helpers, recovering, start_exit};
pub use given::{Given, give};
pub use keep::Keep;
pub use question::{offer, question};
pub use receiver::{Receiver, received};
pub use run::{
    NO_CALLBACK, Running, RunningApart, RunningMarked, call, run, run_apart, run_marked,
};
pub use shape::shape;
pub use site::{after, site, tie};

pub use crate::request::Callees;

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
