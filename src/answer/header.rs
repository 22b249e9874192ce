//! The headers that both protocols read or write.

use http::header::CONTENT_LENGTH;
use http::response::Parts;
use http::{HeaderMap, HeaderName};

use crate::foreign::http::{frames_the_answer, is_failure, is_of_a_connection};
use crate::layer::WrapErrorLayer;

pub(crate) static GRPC_STATUS: HeaderName = HeaderName::from_static("grpc-status");

impl<M, C> WrapErrorLayer<M, C> {
    /// Puts the [error id](crate::Error::id) into this header of each answer whose failure is
    /// reported, under `.http()` or `.grpc()`. The default is no such header.
    ///
    /// That includes the answers that your service writes itself. So a client who gets your own
    /// error page has an id to quote. Over gRPC the header is metadata, in a stream's trailers too,
    /// and it counts towards the status's size.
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
    /// If the name says how to read an answer, as `content-length` and `grpc-status` do, or ends in
    /// `-bin`, which gRPC keeps for binary values.
    #[track_caller]
    pub fn error_id_header(self, name: HeaderName) -> Self {
        assert!(
            !frames_the_answer(&name)
                && !is_of_a_connection(&name)
                && !name.as_str().ends_with("-bin"),
            "`{name}` can't hold an error id: choose a name such as `x-error-id`"
        );
        self.with(|settings| settings.answers.error_id_header = Some(name))
    }
}

/// Whether a response's head tells of a failure in either protocol.
pub(super) fn is_failed(head: &Parts) -> bool {
    let code = head.headers.get(&GRPC_STATUS);
    is_failure(head.status) || code.is_some_and(|code| code != "0")
}

pub(crate) fn content_length(headers: &HeaderMap) -> Option<u64> {
    headers.get(&CONTENT_LENGTH)?.to_str().ok()?.parse().ok()
}
