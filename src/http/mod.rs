//! Answers HTTP clients with problem documents. Start at `WrapErrorLayer::http`.
//!
//! gRPC runs on HTTP, so `.grpc()` also uses [`RequestInfo`], [`ResponseFuture`] and
//! [`ResponseBody`].
//!
#![cfg_attr(doc, doc = links!())]
// The guide tests this page's snippets, which need more features than this module does.
#![cfg_attr(not(doctest), doc = include_str!("../../docs/answers.md"))]

// This folder is the HTTP side of `crate::answer`. Read `protocol.rs` first, then `send.rs`.
//
// - A *document* is a `Problem` written as RFC 9457 JSON (`document.rs`, `head.rs`).
// - The *fallback* is the document that `Error::into_response` writes in case there is no layer
//   (`axum.rs`, `fallback.rs`).
// - A service's *own* response is an error response that the service wrote itself (`own.rs`).
// - A *refusal* is a failure whose answer the handler chose, as with `or_problem` (`refusal.rs`).

#[cfg(feature = "axum")]
mod axum;
#[cfg(feature = "http")]
mod builder;
#[cfg(feature = "http")]
mod convert;
#[cfg(feature = "http")]
mod document;
#[cfg(feature = "http")]
mod fallback;
#[cfg(feature = "http")]
mod head;
#[cfg(feature = "http")]
mod mode;
#[cfg(any(feature = "aide", feature = "utoipa"))]
mod openapi;
#[cfg(feature = "http")]
mod own;
#[cfg(feature = "http")]
mod protocol;
#[cfg(feature = "http")]
pub(crate) mod refusal;
#[cfg(feature = "http")]
mod send;

pub use crate::answer::{RequestInfo, ResponseBody, ResponseFuture};
// `Problem` is in `error/problem.rs`, because fingerprints and gRPC answers need the type too.
#[cfg(feature = "http")]
pub use {crate::error::Problem, mode::Http};
