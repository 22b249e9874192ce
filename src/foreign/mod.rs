//! What we know of other crates' errors, a file for each crate. None of it knows of ours.
//!
//! Where a feature is off, a stand-in that recognises nothing takes the file's place.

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
pub(crate) use link::{Link, downcast, held_by, same, take_as};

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
