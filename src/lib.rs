//! A tower layer that turns every error and panic of a service into your own error type. It logs
//! each failure once, and can call your callback. On an axum or a tonic server, it also answers the
//! client with an error id in place of the error's text.
//!
//! Give your error a variant for [`Error`], and name the type in
//! [`into_error`](WrapErrorLayer::into_error). An error that already has your type leaves as it
//! came. Any other error, and a panic, leaves in that variant.
//!
//! ```
//! use tower::{BoxError, Layer, ServiceExt, service_fn};
//! use wrap_error::WrapErrorLayer;
//!
//! #[derive(Debug, thiserror::Error)]
//! enum ShopError {
//!     #[error("no such order")]
//!     NotFound,
//!     #[error(transparent)]
//!     Unexpected(#[from] wrap_error::Error),
//! }
//!
//! async fn order(id: &str) -> Result<u64, BoxError> {
//!     let id: u64 = id.parse()?;
//!     if id > 100 { Err(ShopError::NotFound.into()) } else { Ok(id) }
//! }
//!
//! # #[tokio::main(flavor = "current_thread")] async fn main() {
//! // `WrapErrorLayer::new()` is the same layer without a callback.
//! let layer = WrapErrorLayer::with_callback(|e| println!("{}", e.redacted()));
//! let orders = layer.name("order").into_error::<ShopError>().layer(service_fn(order));
//!
//! assert!(matches!(orders.clone().oneshot("404").await, Err(ShopError::NotFound)));
//! assert!(matches!(orders.oneshot("x").await, Err(ShopError::Unexpected(_))));
//! # }
//! ```
//!
//! The callback prints:
//!
//! ```text
//! order failed: no such order
//! order failed: invalid digit found in string
//! ```
//!
//! **[The guide](guide) is the manual.** If you have a service already, start at
//! [its page for that](guide::existing_service).
//!
//! | To wrap | Use |
//! |---|---|
//! | a tower service | [`WrapErrorLayer`] |
//! | an axum, hyper or tonic server | the same, ending in `.http()` or `.grpc()` |
//! | a server that has its own errors and answers | the same, with `#[wrap_error(note = true)]`, or `#[track_from]` and [`note_cause!`] |
//! | a function | `#[wrap_error]` |
//! | a future, a stream or a closure | [`WrapFuture`], [`WrapStream`], [`wrap`] |
//! | a `Result` or an `Option` | the [`prelude`] |
//! | a failure that no request returns | [`Reporter`] |
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `macros` (default) | `#[wrap_error]` and `#[track_from]` |
//! | `http` | `.http()` for any `http` 1.x service, `http::Problem` and `or_problem` |
//! | `axum` | `http`, `IntoResponse` for `Error` and `Problem`, rejections and the matched route |
//! | `multipart` | `axum`, and the errors of its `Multipart` as rejections |
//! | `tonic` | `.grpc()`, `From<Error> for Status`, and `NamedService` for [`WrapError`] |
//! | `eyre` | `eyre::Report` as a cause that is searched as anyhow's is |
//! | `tokio` | the `JoinError` of a task that panicked counts as a panic |
//! | `metrics` | counters of failures on `metrics` 0.25, and `register_metrics` |
//! | `metrics-0-24` | the same on `metrics` 0.24, alone or beside that |
//! | `spantrace` | the field `error.spans` in the event, if the subscriber has an `ErrorLayer` |
//! | `aide` | `axum`, and `OperationOutput` for `Error` and `Problem` |
//! | `utoipa` | `http`, `IntoResponses` for `Error`, and `ToSchema` for `Problem` |
//! | `registry` | `operations`, which lists the `#[wrap_error]` functions |
//! | `load` | `tower::load::Load` for [`WrapError`], which `Balance` needs |
//! | `testing` | `testing::Recorder` |
//!
//! # Panics
//!
//! A wrapper catches the panics of the code that it calls and polls, but not those of tasks that
//! the code spawns. The panic hook still runs, and by default prints the panic.
//! [`install_panic_hook`] stops that, and adds the panic's line to the event.
//!
//! With `panic = "abort"`, errors are handled as ever, but any panic ends the process: it gets no
//! answer, event or callback.

#![cfg_attr(docsrs, feature(doc_cfg))]
#![warn(missing_docs, missing_debug_implementations, clippy::pedantic)]
// Only all features together use all of the core, so that build is the one that finds dead code.
#![cfg_attr(
    not(all(
        feature = "axum",
        feature = "macros",
        feature = "metrics",
        feature = "tonic"
    )),
    allow(dead_code, unused_imports)
)]

#[cfg(doc)]
#[macro_use]
#[path = "guide/links.rs"]
mod links;

#[cfg(any(feature = "http", feature = "tonic"))]
mod answer;
#[cfg(feature = "macros")]
mod attribute;
mod catch;
mod classify;
mod error;
mod foreign;
mod function;
mod layer;
mod note;
mod report;
mod request;
mod text;
mod trail;

#[cfg(feature = "tonic")]
pub mod grpc;
// Its snippets are tests too, if all that they use is there.
#[cfg(all(
    doc,
    any(
        not(doctest),
        all(
            feature = "axum",
            feature = "macros",
            feature = "metrics",
            feature = "testing",
            feature = "tonic",
            feature = "utoipa"
        )
    )
))]
pub mod guide;
#[cfg(any(feature = "http", feature = "tonic"))]
pub mod http;
pub mod prelude;
#[cfg(feature = "testing")]
pub mod testing;

pub use catch::{Panic, PanicLocation};
pub use error::{Blame, Error, ErrorId, Fingerprint, Frame, Phase, Result};
pub use function::{WrapFuture, WrapStream, WrappedFuture, WrappedStream, wrap, wrap_with};
pub use layer::{
    IntoError, NoContext, Reporter, ResponseFuture, WithContext, WrapError, WrapErrorLayer,
};
#[cfg(any(feature = "metrics", feature = "metrics-0-24"))]
pub use report::counters::register_metrics;
#[cfg(feature = "registry")]
pub use report::registry::{Operation, operations};
pub use report::{Errors, channel, throttled};
pub use request::install_panic_hook;

#[cfg_attr(doc, doc = links!())]
#[doc = include_str!("../docs/attribute.md")]
#[cfg(feature = "macros")]
pub use wrap_error_macros::wrap_error;

#[cfg_attr(doc, doc = links!())]
#[doc = include_str!("../docs/track-from.md")]
#[cfg(feature = "macros")]
pub use wrap_error_macros::track_from;

#[doc(hidden)]
pub mod __private {
    #[cfg(feature = "macros")]
    pub use crate::attribute::*;
    pub use crate::note::*;
}
