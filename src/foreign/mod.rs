//! Recognises *foreign* errors, which are the errors of other crates. Nothing here depends on this
//! crate's `Error`.
//!
//! Start with `link.rs`: a *link* is one error in a `source()` chain. `any_error.rs` holds a
//! `BoxError` or a *report*, which is an `anyhow::Error` or an `eyre::Report`. `debug.rs` and
//! `debug_shape.rs` read the `Debug` of a type that can't be named, and so can't be downcast.
//!
//! Most other files are named after the crate covered. When that crate's feature is off, a stub
//! from `absent/` that recognises nothing replaces the file.

mod any_error;
pub(crate) mod debug;
mod debug_shape;
pub(crate) mod h2;
#[cfg(any(feature = "http", feature = "tonic"))]
pub(crate) mod http;
mod link;
pub(crate) mod status;
pub(crate) mod type_name;

pub(crate) use any_error::{AnyError, adds_context};
pub(crate) use debug_shape::DebugShape;
pub(crate) use link::{Link, downcast, inner_error, same, take_as};

#[cfg(any(feature = "http", feature = "tonic"))]
#[cfg_attr(not(feature = "axum"), path = "absent/axum.rs")]
pub(crate) mod axum;
#[cfg_attr(
    not(any(feature = "axum", feature = "tonic")),
    path = "absent/axum_core.rs"
)]
pub(crate) mod axum_core;
#[cfg_attr(not(feature = "tokio"), path = "absent/tokio.rs")]
pub(crate) mod tokio;
#[cfg_attr(not(feature = "tonic"), path = "absent/tonic.rs")]
pub(crate) mod tonic;
#[cfg_attr(
    not(any(feature = "http", feature = "tonic")),
    path = "absent/tower.rs"
)]
pub(crate) mod tower;
#[cfg_attr(not(feature = "spantrace"), path = "absent/tracing_error.rs")]
pub(crate) mod tracing_error;
