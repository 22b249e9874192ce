//! The headers that both protocols read or write.

use http::header::CONTENT_LENGTH;
use http::response::Parts;
use http::{HeaderMap, HeaderName};

use crate::foreign::http::{is_connection_header, is_failure, is_framing_header};
use crate::layer::WrapErrorLayer;

pub(crate) static GRPC_STATUS: HeaderName = HeaderName::from_static("grpc-status");

impl<M, C> WrapErrorLayer<M, C> {
    /// Sends the [error id](crate::Error::id) in the header `name` of each response whose failure
    /// is reported, under `.http()` or `.grpc()`. By default no such header is sent.
    ///
    /// Responses that your service writes itself get the header too, so a client who sees your own
    /// error page has an id to quote. Over gRPC the header is metadata, also in a stream's
    /// trailers, and counts towards the status's size.
    ///
    /// ```
    /// use http::HeaderName;
    /// use wrap_error::WrapErrorLayer;
    ///
    /// let layer = WrapErrorLayer::new().error_id_header(HeaderName::from_static("x-error-id"));
    /// ```
    ///
    /// # Panics
    ///
    /// If `name` controls how a response is read, as `content-length`, `connection` and
    /// `grpc-status` do, or ends in `-bin`, which gRPC reserves for binary values.
    #[track_caller]
    pub fn error_id_header(self, name: HeaderName) -> Self {
        assert!(
            !is_framing_header(&name)
                && !is_connection_header(&name)
                && !name.as_str().ends_with("-bin"),
            "`{name}` can't hold an error id: choose a name such as `x-error-id`"
        );
        self.with(|settings| settings.answers.error_id_header = Some(name))
    }
}

/// Whether the head shows a failure in either protocol: a 4xx, a 5xx, or a nonzero `grpc-status`.
pub(super) fn is_failed(head: &Parts) -> bool {
    let code = head.headers.get(&GRPC_STATUS);
    is_failure(head.status) || code.is_some_and(|code| code != "0")
}

pub(crate) fn content_length(headers: &HeaderMap) -> Option<u64> {
    headers.get(&CONTENT_LENGTH)?.to_str().ok()?.parse().ok()
}
