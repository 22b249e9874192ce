use axum::body::Bytes;
use axum::http::{Response, header::CONTENT_TYPE};
use opentelemetry::{Context, trace::TraceContextExt};
use wrap_error::{Error, http::Problem};

/// A problem document that also has the id of the request's trace.
pub fn with_trace_id(problem: &Problem, error: &Error) -> Response<Bytes> {
    let trace_id = Context::current().span().span_context().trace_id();
    let mut document = serde_json::json!({
        "type": problem.get_type_uri().unwrap_or("about:blank"),
        "title": problem.get_title(),
        "status": problem.status().as_u16(),
        "error_id": error.id().to_string(),
        "trace_id": trace_id.to_string(),
    });
    for (name, value) in problem.extensions() {
        document[name] = value.clone();
    }
    if let Some(detail) = problem.get_detail() {
        document["detail"] = detail.into();
    }
    let head = Response::builder().header(CONTENT_TYPE, "application/problem+json");
    head.body(document.to_string().into()).unwrap()
}
