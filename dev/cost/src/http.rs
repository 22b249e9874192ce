use std::hint::black_box;

use axum::body::Body;
use axum::error_handling::HandleErrorLayer;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use http::header::CONTENT_TYPE;
use http::{Request, StatusCode};
use http_body_util::BodyExt;
use serde_json::json;
use tower::layer::util::Identity;
use tower::{BoxError, ServiceBuilder};
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::trace::TraceLayer;
use wrap_error::{Error, WrapErrorLayer};

use crate::{Call, Case, Refused, finish, serve};

pub(crate) const CASES: &[Case] = &[
    Case::new("http, success", "bare", || getting(routes(), "/ok")),
    Case::new("http, success", "a layer that does nothing", || {
        getting(routes().layer(Identity::new()), "/ok")
    }),
    Case::new("http, success", "Trace + CatchPanic + HandleError", || {
        getting(stack(), "/ok")
    }),
    Case::new("http, success", "wrap-error", || getting(ours(), "/ok")),
    Case::new(
        "http, handler's error",
        "Trace + CatchPanic + HandleError",
        || getting(stack(), "/json"),
    ),
    Case::new("http, handler's error", "wrap-error", || {
        getting(ours(), "/error")
    }),
];

fn routes() -> Router {
    Router::new()
        .route("/ok", get(async || "ok"))
        .route("/error", get(async || Err::<(), _>(Error::new(Refused(7)))))
        .route("/json", get(own_problem))
}

/// The document that we send, written by hand.
async fn own_problem() -> Response {
    document(StatusCode::INTERNAL_SERVER_ERROR, &new_id())
}

pub(crate) fn new_id() -> String {
    format!("{:016x}", black_box(0x0123_4567_89ab_cdef_u64))
}

pub(crate) fn document(status: StatusCode, id: &str) -> Response {
    let problem =
        json!({ "title": status.canonical_reason(), "status": status.as_u16(), "error_id": id });
    let headers = [(CONTENT_TYPE, "application/problem+json")];
    (status, headers, Json(problem)).into_response()
}

fn stack() -> Router {
    let handle = HandleErrorLayer::new(async |_: BoxError| StatusCode::INTERNAL_SERVER_ERROR);
    let stack = ServiceBuilder::new()
        .layer(TraceLayer::new_for_http())
        .layer(CatchPanicLayer::new());
    routes().layer(stack.layer(handle).map_err(BoxError::from))
}

fn ours() -> Router {
    routes().layer(WrapErrorLayer::with_callback(|e| _ = black_box(e)).http())
}

pub(crate) fn getting(router: Router, path: &'static str) -> Call {
    // Otherwise axum applies the layers again for each request.
    let mut router = router.with_state::<()>(());
    Box::new(move || {
        let Ok(response) = serve(&mut router, Request::get(path).body(Body::empty()).unwrap());
        let succeeded = response.status() == StatusCode::OK;
        black_box(finish(response.into_body().collect()).unwrap().to_bytes());
        succeeded
    })
}
