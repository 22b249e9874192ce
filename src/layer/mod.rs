//! The tower middleware, and its plain mode, which returns the error to the caller.

mod builder;
mod context;
mod future;
mod plain;
mod service;
mod watched;
mod wrapper;

pub use builder::WrapErrorLayer;
pub(crate) use context::Capture;
pub use context::{NoContext, WithContext};
pub use future::ResponseFuture;
pub use plain::IntoError;
pub use service::WrapError;
pub(crate) use watched::{Watched, Watcher};
pub(crate) use wrapper::Wrapper;
