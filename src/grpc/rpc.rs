//! What is saved of a gRPC request, and the name that it gives a failure.

use http::Request;

use super::wire::{self, Encoding};
use crate::answer::RequestInfo;
use crate::text::cut;

const MAX_METHOD: usize = 256;

/// What gRPC saves of a request.
#[derive(Debug)]
pub struct Rpc {
    pub(super) is_grpc: bool,
    /// The service has said that it has no such method.
    pub(super) is_unknown: bool,
    pub(super) encoding: Option<Encoding>,
    /// The path that the service saw, if a nested router has taken a prefix off the client's.
    inner_path: Option<Box<str>>,
}

impl Rpc {
    pub(super) fn of<B>(request: &Request<B>, is_nested: bool) -> Self {
        Self {
            is_grpc: wire::is_grpc(request.headers()),
            is_unknown: false,
            encoding: request.headers().get(&wire::ENCODING).map(Encoding::new),
            inner_path: is_nested.then(|| cut(request.uri().path(), RequestInfo::MAX_PATH).into()),
        }
    }

    /// The method, or `_OTHER` if a client has made that up.
    pub(super) fn operation(&self, request: &RequestInfo) -> String {
        let method = self.method(request);
        let is_known = !self.is_unknown && could_be_a_method(method);
        if is_known { method } else { "_OTHER" }.to_owned()
    }

    /// The method, as in `shop.Orders/Get`.
    pub(super) fn method<'a>(&'a self, request: &'a RequestInfo) -> &'a str {
        let path = self.inner_path.as_deref().unwrap_or(request.path());
        path.trim_start_matches('/')
    }
}

/// A call may fail before it is routed. Then only its spelling can show that a method is made up.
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
