use http::Request;

use super::request::RequestInfo;
use crate::report::RequestFields;

/// How HTTP or gRPC describes a request and the answer in a report.
pub trait Describe: Sized + 'static {
    /// The status sent to the client: `StatusCode` or `tonic::Code`. A callback reads the code from
    /// the error's context.
    type Code: Copy + Send + Sync + 'static;
    /// What the protocol saves of a request, besides a [`RequestInfo`].
    type Saved: Send + Sync + 'static;

    /// Saves the protocol's data before the inner service is called. `is_nested` is true if a
    /// router has changed the path since the client sent the request.
    fn save<B>(request: &Request<B>, is_nested: bool) -> Self::Saved;

    /// Whether the request's body is a sequence of gRPC messages.
    fn is_grpc(_: &Self::Saved) -> bool {
        false
    }

    /// Returns the operation for a layer with no name, such as `GET /orders/{id}`. Failures are
    /// grouped by operation, so a client must not be able to choose the text.
    fn operation(request: &RequestInfo, saved: &Self::Saved) -> String;

    /// Returns the code's numeric value, such as 404, or 13 for gRPC's `INTERNAL`.
    fn code_number(code: Self::Code) -> u16;

    /// Returns the protocol's fields of the log event.
    fn fields<'a>(
        request: &'a RequestInfo,
        saved: &'a Self::Saved,
        code: Option<&'a Self::Code>,
    ) -> RequestFields<'a>;
}
