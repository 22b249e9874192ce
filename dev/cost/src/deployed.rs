//! A whole request as a service runs it: with a subscriber that writes JSON at INFO.

use std::hint::black_box;
use std::io;
use std::time::Duration;

use axum::Router;
use axum::error_handling::HandleErrorLayer;
use axum::response::{Html, IntoResponse, Response};
use axum::routing::{MethodRouter, get};
use http::StatusCode;
use tower::{BoxError, ServiceBuilder};
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::trace::{DefaultMakeSpan, TraceLayer};
use tracing::{Level, Subscriber};
use wrap_error::http::Http;
use wrap_error::prelude::*;
use wrap_error::{Result, WrapErrorLayer, note_cause, track_from};

use crate::http::{document, getting, new_id};
use crate::{Call, Case, Refused, answer};

const PEER: &str = "hand-written";
const RECIPE: &str = "wrap-error, own error type";

pub(crate) const CASES: &[Case] = &[
    Case::new("deployed, success", PEER, || peer("/ok")),
    Case::new("deployed, success", "wrap-error", || ours(layer(), "/ok")),
    Case::new("deployed, success", RECIPE, || recipe("/ok")),
    Case::new("deployed, 500", PEER, || peer("/error")),
    Case::new("deployed, 500", "wrap-error", || ours(layer(), "/error")),
    Case::new("deployed, 500", RECIPE, || recipe("/error")),
    Case::new(
        "deployed, 500",
        "wrap-error, own error type and page",
        || recipe("/page"),
    ),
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

fn peer(path: &'static str) -> Call {
    logging(getting(hand_written(), path))
}

/// Handlers that log one line with their causes, and answer with a problem document.
pub fn hand_written() -> Router {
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
    routes(get(error))
        .route("/missing", get(missing))
        .layer(stack)
}

pub fn layer() -> WrapErrorLayer<Http> {
    WrapErrorLayer::with_callback(|e| _ = black_box(e)).http()
}

fn ours(layer: WrapErrorLayer<Http>, path: &'static str) -> Call {
    logging(getting(with_our_errors().layer(layer), path))
}

/// Handlers that fail with `wrap_error::Error`. They have no layer yet.
pub fn with_our_errors() -> Router {
    async fn error() -> Result<String> {
        Ok(answer(false).wrap_error()?.to_string())
    }
    async fn missing() -> Result<&'static str> {
        look_up().or_problem(StatusCode::NOT_FOUND)
    }
    routes(get(error)).route("/missing", get(missing))
}

/// An existing service's enum. It answers with the hand-written peer's JSON, whose text the layer
/// reads and logs, or with a page, which it doesn't.
fn recipe(path: &'static str) -> Call {
    #[track_from]
    #[derive(Debug, thiserror::Error)]
    enum AppError {
        #[error(transparent)]
        Refused(#[from] Refused),
    }
    impl IntoResponse for AppError {
        fn into_response(self) -> Response {
            note_cause!(self);
            document(StatusCode::INTERNAL_SERVER_ERROR, &new_id())
        }
    }
    async fn error() -> Result<String, AppError> {
        Ok(answer(false)?.to_string())
    }
    async fn page() -> Result<String, Response> {
        error().await.map_err(|error| {
            note_cause!(error);
            (StatusCode::INTERNAL_SERVER_ERROR, Html("<h1>Sorry</h1>")).into_response()
        })
    }
    logging(getting(
        routes(get(error)).route("/page", get(page)).layer(layer()),
        path,
    ))
}

fn routes(error: MethodRouter) -> Router {
    Router::new()
        .route("/ok", get(async || "ok"))
        .route("/error", error)
}

/// JSON at INFO, written to nowhere.
pub fn subscriber() -> impl Subscriber + Send + Sync {
    let format = tracing_subscriber::fmt().json().with_max_level(Level::INFO);
    format.with_writer(io::sink).finish()
}

/// Gives this thread the subscriber for as long as the call is kept.
fn logging(mut call: Call) -> Call {
    let guard = tracing::subscriber::set_default(subscriber());
    Box::new(move || {
        let _ = &guard;
        call()
    })
}
