//! Whatever goes wrong inside a wrapped service or function comes out as one typed [`Error`],
//! reaches your callback once, and never leaks to a client.

#![cfg_attr(docsrs, feature(doc_cfg))]
#![warn(missing_docs, missing_debug_implementations, clippy::pedantic)]
#![allow(
    clippy::inline_always,
    reason = "each use is one that the benchmark called for"
)]

mod catch;
mod error;
mod function;
mod guarded;
mod layer;
#[cfg(feature = "_protocol")]
mod protocol;
mod report;
mod text;

#[cfg(feature = "tonic")]
pub mod grpc;
#[cfg(feature = "_protocol")]
#[cfg_attr(docsrs, doc(cfg(any(feature = "http", feature = "tonic"))))]
pub mod http;
#[cfg(feature = "testing")]
pub mod testing;

pub use catch::{Panic, PanicLocation, install_panic_hook};
pub use error::{Error, ErrorId, Frame, Phase, Result};
pub use function::{WrapFuture, WrapStream, WrappedFuture, WrappedStream, wrap, wrap_with};
pub use layer::{IntoError, NoContext, ResponseFuture, WithContext, WrapError, WrapErrorLayer};
pub use report::{Errors, channel};

#[doc = include_str!("../docs/attribute.md")]
#[cfg(feature = "macros")]
pub use wrap_error_macros::wrap_error;

#[cfg(feature = "macros")]
#[doc(hidden)]
pub mod __private {
    pub use crate::function::shell::{Running, call, open, question, run};
}
