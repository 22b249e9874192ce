//! What the layer saves of a request, and what a callback can read of the saved data.

use std::fmt;

use http::uri::PathAndQuery;
use http::{HeaderName, HeaderValue, Method, Request};

use super::path_secrets::PathSecrets;
use crate::foreign::axum::{self, MatchedPath};
use crate::text::cut;

const MAX_REQUEST_ID: usize = 256;

static REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

/// The request that failed, from [`Error::context`](crate::Error::context).
///
/// The query and all headers except `x-request-id` are left out, since secrets may be there. The
/// values come from the client, so escape each before you put it in a log or a page.
#[derive(Clone)]
pub struct RequestInfo {
    method: Method,
    /// `None` if the path equals `route`, as for a route with no parameters.
    path: Option<Box<str>>,
    route: Option<MatchedPath>,
    request_id: Option<Box<str>>,
}

impl RequestInfo {
    pub(crate) const MAX_PATH: usize = 1024;

    /// The request's method.
    #[must_use]
    pub fn method(&self) -> &Method {
        &self.method
    }

    /// The path, cut after 1 KiB. With the `axum` feature, a nested router's prefix is included.
    #[must_use]
    pub fn path(&self) -> &str {
        self.path.as_deref().or(self.route()).unwrap_or_default()
    }

    /// The route that axum matched, such as `/orders/{id}`.
    ///
    /// Returns `None` without the `axum` feature, outside the router, or in a fallback.
    #[must_use]
    pub fn route(&self) -> Option<&str> {
        self.route.as_ref().map(MatchedPath::as_str)
    }

    /// The `x-request-id` header, cut after 256 bytes. Bytes that are not UTF-8 are replaced.
    #[must_use]
    pub fn request_id(&self) -> Option<&str> {
        self.request_id.as_deref()
    }
}

impl fmt::Debug for RequestInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RequestInfo")
            .field("method", &self.method)
            .field("path", &self.path())
            .field("route", &self.route())
            .field("request_id", &self.request_id)
            .finish()
    }
}

/// The parts of a request that a report needs, saved before the inner service is called. A snapshot
/// shares the request's buffers and copies no text.
pub(super) struct Snapshot {
    pub(super) method: Method,
    target: Option<PathAndQuery>,
    route: Option<MatchedPath>,
    request_id: Option<HeaderValue>,
}

impl Snapshot {
    /// Returns the snapshot, and whether a router has changed the path since the client sent the
    /// request. For example, axum's `nest("/api", ..)` turns `/api/orders` into `/orders`.
    pub(super) fn of<B>(request: &Request<B>) -> (Self, bool) {
        let original = axum::original_uri(request.extensions());
        let snapshot = Self {
            method: request.method().clone(),
            target: original.unwrap_or(request.uri()).path_and_query().cloned(),
            route: axum::matched_path(request.extensions()),
            request_id: request.headers().get(&REQUEST_ID).cloned(),
        };
        let is_nested = original.is_some_and(|uri| uri.path() != request.uri().path());
        (snapshot, is_nested)
    }

    pub(super) fn path_secrets(&self) -> Option<PathSecrets> {
        PathSecrets::of(self.route.as_ref()?.as_str(), self.target.as_ref()?.path())
    }

    /// Builds the [`RequestInfo`] for an error. The path and the request id are copied, so that the
    /// error keeps neither the query nor the connection's buffer alive.
    pub(super) fn to_info(&self) -> RequestInfo {
        let path = self.target.as_ref().map_or("", PathAndQuery::path);
        let path = cut(path, RequestInfo::MAX_PATH);
        let request_id = self.request_id.as_ref().map(|id| {
            // Three more bytes complete a character that the limit would split.
            let start = &id.as_bytes()[..id.len().min(MAX_REQUEST_ID + 3)];
            cut(&String::from_utf8_lossy(start), MAX_REQUEST_ID).into()
        });
        RequestInfo {
            method: self.method.clone(),
            path: (Some(path) != self.route.as_ref().map(MatchedPath::as_str)).then(|| path.into()),
            route: self.route.clone(),
            request_id,
        }
    }
}
