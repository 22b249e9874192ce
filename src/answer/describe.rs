use http::Request;

use super::request::RequestInfo;
use crate::report::RequestFields;

/// How HTTP or gRPC describes a request and its answer in a report.
pub trait Describe: Sized + 'static {
    /// What the client was told, as the error's context holds it.
    type Code: Copy + Send + Sync + 'static;
    /// What it saves of a request, besides a [`RequestInfo`].
    type Saved: Send + Sync + 'static;

    /// `is_nested` says that a router has changed the path since the client sent it.
    fn save<B>(request: &Request<B>, is_nested: bool) -> Self::Saved;

    /// Whether the request's body is a sequence of gRPC messages.
    fn is_grpc(_: &Self::Saved) -> bool {
        false
    }

    /// The operation of an unnamed layer. It is grouped by, so no client may choose it.
    fn operation(request: &RequestInfo, saved: &Self::Saved) -> String;

    fn number(code: Self::Code) -> u16;

    /// The protocol's fields of the event.
    fn fields<'a>(
        request: &'a RequestInfo,
        saved: &'a Self::Saved,
        code: Option<&'a Self::Code>,
    ) -> RequestFields<'a>;
}
