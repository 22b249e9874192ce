//! The tower middleware: [`WrapErrorLayer`], the service [`WrapError`], and [`ResponseFuture`].
//!
//! - The *mode* is the layer's type parameter `M`, which decides what becomes of a failure.
//! - A *plain* layer has the default mode, [`IntoError`], and returns the error to the caller. The
//!   modes of `.http()` and `.grpc()` answer the client instead, and share the code in `answer/`.
//! - A *hook* is a closure that the user passes to the builder, such as `context` or `redact`.
//!
//! Read `builder.rs` first. Then follow a call through `service.rs` and `future.rs` to
//! [`Settings::fail`], which wraps and reports a failure.

mod builder;
mod context;
mod future;
mod logging;
mod own_error;
mod reporter;
mod service;
mod settings;
mod watched;

pub use builder::WrapErrorLayer;
pub(crate) use context::Capture;
pub use context::{NoContext, WithContext};
pub use future::ResponseFuture;
pub use reporter::Reporter;
pub use service::{IntoError, WrapError};
pub(crate) use settings::Settings;
pub(crate) use watched::{Watched, Watcher, cancel};
