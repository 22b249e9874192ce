//! The tower middleware, and its plain mode, which returns the error to the caller.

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
