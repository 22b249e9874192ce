//! Answering HTTP clients with problem documents. Start at `WrapErrorLayer::http`.
//!
//! gRPC runs on HTTP, so `.grpc()` shares [`RequestInfo`], the future and the body.
//!
#![cfg_attr(doc, doc = links!())]
// The guide tests this page's snippets, which need more features than this module does.
#![cfg_attr(not(doctest), doc = include_str!("../../docs/answers.md"))]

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
