//! A whole request as a service runs it: with a subscriber that writes JSON at INFO.

use std::hint::black_box;
use std::io;
use std::time::Duration;

use axum::Router;
use axum::error_handling::HandleErrorLayer;
use axum::response::Response;
use axum::routing::get;
use http::StatusCode;
use tower::{BoxError, ServiceBuilder};
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::trace::{DefaultMakeSpan, TraceLayer};
use tracing::Level;
use wrap_error::http::Http;
use wrap_error::prelude::*;
use wrap_error::{Result, WrapErrorLayer};

use crate::http::{document, getting, new_id};
use crate::{Call, Case, answer};

const PEER: &str = "hand-written";

pub(crate) const CASES: &[Case] = &[
    Case::new("deployed, success", PEER, || peer("/ok")),
    Case::new("deployed, success", "wrap-error", || ours(layer(), "/ok")),
    Case::new("deployed, 500", PEER, || peer("/error")),
    Case::new("deployed, 500", "wrap-error", || ours(layer(), "/error")),
    Case::new(
        "deployed, 500",
        "wrap-error, skipped by the throttle",
        || ours(layer().throttle_logs(1, Duration::MAX), "/error"),
    ),
    Case::new("deployed, 404", PEER, || peer("/missing")),
    Case::new("deployed, 404", "wrap-error", || ours(layer(), "/missing")),
    Case::new("deployed, 500, backtraces on", PEER, || peer("/error")),
    Case::new("deployed, 500, backtraces on", "wrap-error", || {
        ours(layer(), "/error")
    }),
    Case::new("deployed, 404, backtraces on", PEER, || peer("/missing")),
    Case::new("deployed, 404, backtraces on", "wrap-error", || {
        ours(layer(), "/missing")
    }),
];

fn look_up() -> Option<&'static str> {
    black_box(None)
}

/// Handlers that log one line with their causes, and answer with a problem document.
fn peer(path: &'static str) -> Call {
    async fn error() -> Result<String, Response> {
        let loaded = answer(false).map_err(anyhow::Error::new);
        loaded.map(|n| n.to_string()).map_err(|e| {
            let id = new_id();
            tracing::error!(error.id = id, error = format!("{e:#}"), "request failed");
            document(StatusCode::INTERNAL_SERVER_ERROR, &id)
        })
    }
    async fn missing() -> Result<&'static str, Response> {
        look_up().ok_or_else(|| {
            let id = new_id();
            tracing::warn!(error.id = id, error = "404 Not Found", "request failed");
            document(StatusCode::NOT_FOUND, &id)
        })
    }
    let trace = TraceLayer::new_for_http()
        .make_span_with(DefaultMakeSpan::new().level(Level::INFO))
        .on_failure(());
    let stack = ServiceBuilder::new()
        .layer(trace)
        .layer(CatchPanicLayer::new())
        .layer(HandleErrorLayer::new(async |_: BoxError| {
            StatusCode::INTERNAL_SERVER_ERROR
        }))
        .map_err(BoxError::from);
    let router = Router::new()
        .route("/ok", get(async || "ok"))
        .route("/error", get(error))
        .route("/missing", get(missing));
    logging(getting(router.layer(stack), path))
}

fn layer() -> WrapErrorLayer<Http> {
    WrapErrorLayer::with_callback(|e| _ = black_box(e)).http()
}

fn ours(layer: WrapErrorLayer<Http>, path: &'static str) -> Call {
    async fn error() -> Result<String> {
        Ok(answer(false).wrap_error()?.to_string())
    }
    async fn missing() -> Result<&'static str> {
        look_up().or_problem(StatusCode::NOT_FOUND)
    }
    let router = Router::new()
        .route("/ok", get(async || "ok"))
        .route("/error", get(error))
        .route("/missing", get(missing));
    logging(getting(router.layer(layer), path))
}

/// Gives this thread the subscriber for as long as the call is kept.
fn logging(mut call: Call) -> Call {
    let subscriber = tracing_subscriber::fmt().json().with_max_level(Level::INFO);
    let guard = tracing::subscriber::set_default(subscriber.with_writer(io::sink).finish());
    Box::new(move || {
        let _ = &guard;
        call()
    })
}
