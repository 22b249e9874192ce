//! The gRPC mode, and how a report describes a gRPC call.

use http::Request;
use tonic::Code;

use super::rpc::Rpc;
use super::wire;
use crate::answer::{Describe, Readiness, RequestInfo};
use crate::report::RequestFields;

/// The mode of a layer that answers failures over gRPC, chosen by
/// [`WrapErrorLayer::grpc`](crate::WrapErrorLayer::grpc).
#[derive(Clone, Debug)]
pub struct Grpc(pub(super) Readiness);

impl Describe for Grpc {
    type Code = Code;
    type Saved = Rpc;

    fn save<B>(request: &Request<B>, is_nested: bool) -> Rpc {
        Rpc::of(request, is_nested)
    }

    fn is_grpc(rpc: &Rpc) -> bool {
        rpc.is_grpc
    }

    fn operation(request: &RequestInfo, rpc: &Rpc) -> String {
        rpc.operation(request)
    }

    fn code_number(code: Code) -> u16 {
        code as u16
    }

    fn fields<'a>(
        request: &'a RequestInfo,
        rpc: &'a Rpc,
        code: Option<&Code>,
    ) -> RequestFields<'a> {
        let code = code.copied().map(wire::name);
        RequestFields {
            code,
            rpc_method: Some(rpc.method(request)),
            rpc_code: code,
            ..RequestFields::default()
        }
    }
}
