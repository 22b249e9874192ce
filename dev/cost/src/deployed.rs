//! A whole request as a service runs it: with a subscriber that writes JSON at INFO.

use std::hint::black_box;
use std::io;
use std::time::Duration;

use axum::error_handling::HandleErrorLayer;
use axum::response::{Html, IntoResponse, Response};
use axum::routing::{MethodRouter, get, post};
use axum::{Json, Router};
use http::StatusCode;
use serde_json::{Value, json};
use tower::{BoxError, ServiceBuilder};
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::trace::{DefaultMakeSpan, TraceLayer};
use tracing::{Level, Subscriber};
use wrap_error::http::Http;
use wrap_error::prelude::*;
use wrap_error::{Result, WrapErrorLayer, note_cause, track_from, wrap_error};

use crate::http::{document, getting, new_id, posting};
use crate::{Call, Case, Refused, answer};

/// The name of the case that the others of its group are a share of.
pub const PEER: &str = "hand-written";

/// A case of ours, with the default event and with the full one.
macro_rules! both {
    ($group:literal, $name:literal, $routes:expr, $layer:expr, $path:literal) => {
        [
            Case::new($group, $name, || ours($routes, $layer, $path)),
            Case::new($group, concat!($name, ", full"), || {
                ours($routes, $layer.compact_logs(false), $path)
            }),
        ]
    };
}

#[rustfmt::skip]
pub(crate) const CASES: &[&[Case]] = &[
    &[Case::new("deployed, success", PEER, || peer("/ok"))],
    &[Case::new("deployed, success", "wrap-error", || ours(with_our_errors(), layer(), "/ok"))],
    &[Case::new("deployed, success", "attribute", || ours(with_our_errors(), layer(), "/found"))],
    &[Case::new("deployed, success", "marked handler", || ours(with_marked_handlers(), layer(), "/ok"))],
    &[Case::new("deployed, with a body, success", PEER, || logging(posting(hand_written())))],
    &[Case::new("deployed, with a body, success", "wrap-error", || logging(posting(with_our_errors().layer(layer()))))],
    &[Case::new("deployed, 500", PEER, || peer("/error"))],
    &both!("deployed, 500", "wrap-error", with_our_errors(), layer(), "/error"),
    &both!("deployed, 500", "own JSON, unmasked", with_own_errors(), unmasked(), "/error"),
    &both!("deployed, 500", "own page, unmasked", with_own_errors(), unmasked(), "/page"),
    &both!("deployed, 500", "own page, masked", with_own_errors(), layer(), "/page"),
    &[Case::new("deployed, 500", "throttled", || ours(with_our_errors(), throttling(), "/error"))],
    &[Case::new("deployed, 500 with a source", PEER, || peer("/source"))],
    &both!("deployed, 500 with a source", "attribute", with_our_errors(), layer(), "/order"),
    &both!("deployed, 500 with a source", "own JSON, unmasked", with_own_errors(), unmasked(), "/source"),
    &both!("deployed, 500 with a source", "marked, unmasked", with_marked_handlers(), unmasked(), "/source"),
    &both!("deployed, 500 with a source", "marked tuple, unmasked", with_marked_handlers(), unmasked(), "/tuple"),
    &both!("deployed, 500 with a source", "marked tuple, masked", with_marked_handlers(), layer(), "/tuple"),
    &[Case::new("deployed, 404", PEER, || peer("/missing"))],
    &both!("deployed, 404", "wrap-error", with_our_errors(), layer(), "/missing"),
    &both!("deployed, 404", "attribute", with_our_errors(), layer(), "/unknown"),
    &[Case::new("deployed, 500, backtraces on", PEER, || peer("/error"))],
    &both!("deployed, 500, backtraces on", "wrap-error", with_our_errors(), layer(), "/error"),
    &both!("deployed, 500, backtraces on", "only Debug, unmasked", with_own_errors(), unmasked(), "/any"),
    &[Case::new("deployed, 404, backtraces on", PEER, || peer("/missing"))],
    &both!("deployed, 404, backtraces on", "wrap-error", with_our_errors(), layer(), "/missing"),
];

/// An error with one source.
#[derive(Debug, thiserror::Error)]
#[error("loading the order")]
struct Loading(#[source] Refused);

fn load() -> Result<u64, Loading> {
    answer(false).map_err(Loading)
}

fn look_up() -> Option<&'static str> {
    black_box(None)
}

fn peer(path: &'static str) -> Call {
    logging(getting(hand_written(), path))
}

/// Handlers that log one line with their causes, and answer with a problem document.
pub fn hand_written() -> Router {
    fn respond(result: anyhow::Result<u64>) -> Response {
        match result {
            Ok(n) => n.to_string().into_response(),
            Err(e) => {
                let id = new_id();
                tracing::error!(error.id = id, error = format!("{e:#}"), "request failed");
                document(StatusCode::INTERNAL_SERVER_ERROR, &id)
            }
        }
    }
    let error = async || respond(answer(false).map_err(anyhow::Error::new));
    let source = async || respond(load().map_err(anyhow::Error::new));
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
        .route("/source", get(source))
        .route("/missing", get(missing))
        .layer(stack)
}

pub fn layer() -> WrapErrorLayer<Http> {
    WrapErrorLayer::with_callback(|e| _ = black_box(e)).http()
}

pub fn unmasked() -> WrapErrorLayer<Http> {
    layer().mask_server_errors(false)
}

fn throttling() -> WrapErrorLayer<Http> {
    layer().throttle_logs(1, Duration::MAX)
}

fn ours(routes: Router, layer: WrapErrorLayer<Http>, path: &'static str) -> Call {
    logging(getting(routes.layer(layer), path))
}

/// Handlers that fail with `wrap_error::Error`. They have no layer yet.
pub fn with_our_errors() -> Router {
    async fn error() -> Result<String> {
        Ok(answer(false).wrap_error()?.to_string())
    }
    async fn missing() -> Result<&'static str> {
        look_up().or_problem(StatusCode::NOT_FOUND)
    }
    #[wrap_error]
    async fn found() -> Result<&'static str> {
        Ok(answer(true).map(|_| "ok")?)
    }
    #[wrap_error]
    async fn order() -> Result<String> {
        Ok(load()?.to_string())
    }
    #[wrap_error]
    async fn no_order() -> Result<&'static str> {
        Ok(look_up().ok_or(StatusCode::NOT_FOUND)?)
    }
    routes(get(error))
        .route("/missing", get(missing))
        .route("/found", get(found))
        .route("/order", get(order))
        .route("/unknown", get(no_order))
}

/// An existing service's enum. It answers with the hand-written peer's JSON, or with a page.
fn with_own_errors() -> Router {
    #[track_from]
    #[derive(Debug, thiserror::Error)]
    enum AppError {
        #[error(transparent)]
        Refused(#[from] Refused),
        #[error(transparent)]
        Loading(#[from] Loading),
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
    #[derive(Debug)]
    struct Any(#[expect(dead_code, reason = "only its `Debug` is read")] anyhow::Error);
    async fn any() -> Result<String, Response> {
        let error = answer(false).map_err(|error| Any(error.into()));
        error.map(|n| n.to_string()).map_err(|error| {
            note_cause!(error);
            document(StatusCode::INTERNAL_SERVER_ERROR, &new_id())
        })
    }
    let source = async || Ok::<_, AppError>(load()?.to_string());
    routes(get(error))
        .route("/source", get(source))
        .route("/page", get(page))
        .route("/any", get(any))
}

/// Handlers under `note = true`, whose error type knows nothing of us. They drop its cause, and
/// answer with the hand-written peer's JSON.
pub fn with_marked_handlers() -> Router {
    #[derive(Debug, thiserror::Error)]
    enum ApiError {
        #[error("internal error")]
        Internal,
    }
    impl IntoResponse for ApiError {
        fn into_response(self) -> Response {
            document(StatusCode::INTERNAL_SERVER_ERROR, &new_id())
        }
    }
    #[wrap_error(note = true)]
    async fn found() -> Result<&'static str, ApiError> {
        answer(true).map_err(|_| ApiError::Internal)?;
        Ok("ok")
    }
    #[wrap_error(note = true)]
    async fn order() -> Result<String, ApiError> {
        Ok(load().map_err(|_| ApiError::Internal)?.to_string())
    }
    /// This type has only `Debug`, which prints each member of the JSON.
    #[wrap_error(note = true)]
    async fn tuple() -> Result<String, (StatusCode, Json<Value>)> {
        let order = load().map_err(|_| {
            let body = json!({ "error": "internal error", "error_id": new_id() });
            (StatusCode::INTERNAL_SERVER_ERROR, Json(body))
        })?;
        Ok(order.to_string())
    }
    #[wrap_error(note = true)]
    async fn missing() -> Result<&'static str, StatusCode> {
        look_up().ok_or(StatusCode::NOT_FOUND)
    }
    Router::new()
        .route("/ok", get(found))
        .route("/error", get(order))
        .route("/missing", get(missing))
        .route("/tuple", get(tuple))
        .route("/source", get(order))
}

fn routes(error: MethodRouter) -> Router {
    Router::new()
        .route("/ok", get(async || "ok"))
        .route("/upload", post(async |_: bytes::Bytes| "ok"))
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
