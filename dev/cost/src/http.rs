use std::hint::black_box;

use axum::body::Body;
use axum::response::{IntoResponse, Response};
use axum::{Json, Router};
use http::header::CONTENT_TYPE;
use http::{Request, StatusCode};
use http_body_util::BodyExt;
use serde_json::json;

use crate::{Call, finish, serve};

pub(crate) fn new_id() -> String {
    format!("{:016x}", black_box(0x0123_4567_89ab_cdef_u64))
}

/// The document that we send, written by hand.
pub(crate) fn document(status: StatusCode, id: &str) -> Response {
    let problem =
        json!({ "title": status.canonical_reason(), "status": status.as_u16(), "error_id": id });
    let headers = [(CONTENT_TYPE, "application/problem+json")];
    (status, headers, Json(problem)).into_response()
}

pub(crate) fn getting(router: Router, path: &'static str) -> Call {
    asking(router, move || {
        Request::get(path).body(Body::empty()).unwrap()
    })
}

pub(crate) fn posting(router: Router) -> Call {
    asking(router, || {
        Request::post("/upload")
            .body(Body::from("an order"))
            .unwrap()
    })
}

fn asking(router: Router, request: impl Fn() -> Request<Body> + 'static) -> Call {
    // Otherwise axum applies the layers again for each request.
    let mut router = router.with_state::<()>(());
    Box::new(move || {
        let Ok(response) = serve(&mut router, request());
        let succeeded = response.status() == StatusCode::OK;
        black_box(finish(response.into_body().collect()).unwrap().to_bytes());
        succeeded
    })
}
