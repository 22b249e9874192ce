use http::Request;

use super::readiness::Readiness;
use super::request::RequestInfo;
use crate::report::RequestFields;

/// How a protocol names and describes a failure.
pub trait Mode: Sized + 'static {
    /// What the client was told, as the error's context holds it.
    type Code: Copy + Send + Sync + 'static;
    /// What it saves of a request, besides a [`RequestInfo`].
    type Call: Send + Sync + 'static;

    /// The code of a request that is dropped before it has a response.
    const CANCELLED: Option<Self::Code>;

    fn readiness(&mut self) -> &mut Readiness;

    /// `is_nested` says that a router has changed the path since the client sent it.
    fn call<B>(request: &Request<B>, is_nested: bool) -> Self::Call;

    /// The operation of an unnamed layer. It is grouped by, so no client may choose it.
    fn operation(request: &RequestInfo, call: &Self::Call) -> String;

    fn number(code: Self::Code) -> u16;

    /// The protocol's fields of the event.
    fn fields<'a>(
        request: &'a RequestInfo,
        call: &'a Self::Call,
        code: Option<&'a Self::Code>,
    ) -> RequestFields<'a>;
}
