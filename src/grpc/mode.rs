use http::Request;
use tonic::Code;

use super::wire::{self, Encoding};
use crate::answer::{Mode, Readiness, RequestInfo};
use crate::report::RequestFields;
use crate::text::cut;

const MAX_METHOD: usize = 256;

/// The mode of a layer that answers failures over gRPC, chosen by
/// [`WrapErrorLayer::grpc`](crate::WrapErrorLayer::grpc).
#[derive(Clone, Debug)]
pub struct Grpc(pub(super) Readiness);

#[derive(Debug)]
pub struct Call {
    pub(super) is_grpc: bool,
    /// The service has said that it has no such method.
    pub(super) is_unknown: bool,
    pub(super) encoding: Option<Encoding>,
    /// The path that the service saw, if a nested router has taken a prefix off the client's.
    inner_path: Option<Box<str>>,
}

impl Call {
    /// The method, as in `shop.Orders/Get`.
    fn method<'a>(&'a self, request: &'a RequestInfo) -> &'a str {
        let path = self.inner_path.as_deref().unwrap_or(request.path());
        path.trim_start_matches('/')
    }
}

impl Mode for Grpc {
    type Code = Code;
    type Call = Call;

    const CANCELLED: Option<Code> = Some(Code::Cancelled);

    fn readiness(&mut self) -> &mut Readiness {
        &mut self.0
    }

    fn call<B>(request: &Request<B>, is_nested: bool) -> Call {
        Call {
            is_grpc: wire::is_grpc(request.headers()),
            is_unknown: false,
            encoding: request.headers().get(&wire::ENCODING).map(Encoding::new),
            inner_path: is_nested.then(|| cut(request.uri().path(), RequestInfo::MAX_PATH).into()),
        }
    }

    fn operation(request: &RequestInfo, call: &Call) -> String {
        let method = call.method(request);
        let is_known = !call.is_unknown && could_be_a_method(method);
        if is_known { method } else { "_OTHER" }.to_owned()
    }

    fn number(code: Code) -> u16 {
        code as u16
    }

    fn fields<'a>(
        request: &'a RequestInfo,
        call: &'a Call,
        code: Option<&Code>,
    ) -> RequestFields<'a> {
        let code = code.copied().map(wire::name);
        RequestFields {
            code,
            rpc_method: Some(call.method(request)),
            rpc_code: code,
            ..RequestFields::default()
        }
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
