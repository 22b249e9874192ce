//! Saves the facts of a gRPC request that a report needs, and names the operation.

use http::Request;

use super::wire::{self, Encoding};
use crate::answer::RequestInfo;
use crate::text::cut;

/// The length in bytes above which a path isn't accepted as a method's name.
const MAX_METHOD: usize = 256;

/// The gRPC-specific facts of a request, saved before the service consumes the request.
#[derive(Debug)]
pub struct Rpc {
    /// Whether the request's content type is gRPC or gRPC-Web.
    pub(super) is_grpc: bool,
    /// Whether the service has answered that the method doesn't exist.
    pub(super) is_unknown_method: bool,
    /// The request's `grpc-encoding` header.
    pub(super) encoding: Option<Encoding>,
    /// The path that the service saw, if a nested router has removed a prefix from the client's
    /// path.
    inner_path: Option<Box<str>>,
}

impl Rpc {
    pub(super) fn of<B>(request: &Request<B>, is_nested: bool) -> Self {
        Self {
            is_grpc: wire::is_grpc(request.headers()),
            is_unknown_method: false,
            encoding: request.headers().get(&wire::ENCODING).map(Encoding::new),
            inner_path: is_nested.then(|| cut(request.uri().path(), RequestInfo::MAX_PATH).into()),
        }
    }

    /// Returns the method as the operation's name, or `_OTHER` if the client made the method up.
    pub(super) fn operation(&self, request: &RequestInfo) -> String {
        let method = self.method(request);
        let is_known = !self.is_unknown_method && could_be_a_method(method);
        if is_known { method } else { "_OTHER" }.to_owned()
    }

    /// Returns the full name of the method, such as `shop.Orders/Get`.
    pub(super) fn method<'a>(&'a self, request: &'a RequestInfo) -> &'a str {
        let path = self.inner_path.as_deref().unwrap_or(request.path());
        path.trim_start_matches('/')
    }
}

/// Whether `method` has the form `package.Service/Method`.
///
/// A call may fail before routing. Only the spelling can then show that the method is made up.
fn could_be_a_method(method: &str) -> bool {
    let is_in_name = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    method.len() <= MAX_METHOD
        && method.rsplit_once('/').is_some_and(|(service, name)| {
            !name.is_empty()
                && name.bytes().all(is_in_name)
                && service
                    .bytes()
                    .all(|byte| is_in_name(byte) || b"./-".contains(&byte))
        })
}
