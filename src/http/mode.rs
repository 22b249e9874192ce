//! The HTTP mode, and how a report describes an HTTP request.

use http::{Method, Request, StatusCode};

use crate::answer::{Describe, Readiness, RequestInfo};
use crate::foreign::http::is_failure;
use crate::report::RequestFields;

/// The mode of a layer that answers failures over HTTP, chosen by
/// [`WrapErrorLayer::http`](crate::WrapErrorLayer::http).
#[derive(Clone, Debug)]
pub struct Http(pub(super) Readiness);

impl Describe for Http {
    type Code = StatusCode;
    type Saved = ();

    fn save<B>(_: &Request<B>, _: bool) {}

    fn operation(request: &RequestInfo, (): &()) -> String {
        let method = known_method(request.method());
        request
            .route()
            .map_or_else(|| method.to_owned(), |route| [method, " ", route].concat())
    }

    fn code_number(status: StatusCode) -> u16 {
        status.as_u16()
    }

    fn fields<'a>(
        request: &'a RequestInfo,
        (): &(),
        status: Option<&'a StatusCode>,
    ) -> RequestFields<'a> {
        RequestFields {
            code: status
                .filter(|status| is_failure(**status))
                .map(StatusCode::as_str),
            http_method: Some(known_method(request.method())),
            path: Some(request.path()),
            route: request.route(),
            http_status: status.map(StatusCode::as_u16),
            ..RequestFields::default()
        }
    }
}

/// Returns the method's name if OpenTelemetry knows the method, and otherwise `_OTHER`.
fn known_method(method: &Method) -> &str {
    match method.as_str() {
        known @ ("CONNECT" | "DELETE" | "GET" | "HEAD" | "OPTIONS" | "PATCH" | "POST" | "PUT"
        | "QUERY" | "TRACE") => known,
        _ => "_OTHER",
    }
}
