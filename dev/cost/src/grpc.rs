use std::convert::Infallible;
use std::fmt::Debug;
use std::hint::black_box;

use bytes::Bytes;
use fixtures::rpc::{Other, OtherServer, Text};
use http::header::CONTENT_TYPE;
use http::{Request, Response};
use http_body_util::{BodyExt, Full};
use tonic::Status;
use tonic::metadata::GRPC_CONTENT_TYPE;
use tower::{Layer, Service};
use wrap_error::WrapErrorLayer;
use wrap_error::grpc::Grpc;

use crate::{Call, Case, finish, serve};

const EMPTY: &[u8] = b"\0\0\0\0\0";
const FAIL: &[u8] = b"\0\0\0\0\x06\x0a\x04fail";

pub(crate) const CASES: &[Case] = &[
    Case::new("grpc, success", "bare", || {
        calling(OtherServer::new(Unary), EMPTY)
    }),
    Case::new("grpc, success", "wrap-error", || {
        calling(ours().layer(OtherServer::new(Unary)), EMPTY)
    }),
    Case::new("grpc, handler's status", "bare", || {
        calling(OtherServer::new(Unary), FAIL)
    }),
    Case::new("grpc, handler's status", "wrap-error", || {
        calling(ours().layer(OtherServer::new(Unary)), FAIL)
    }),
];

struct Unary;

#[tonic::async_trait]
impl Other for Unary {
    async fn unary(&self, request: tonic::Request<Text>) -> Result<tonic::Response<Text>, Status> {
        match &*request.get_ref().text {
            "" => Ok(Text::default().into()),
            _ => Err(Status::not_found("no such order")),
        }
    }
}

fn ours() -> WrapErrorLayer<Grpc> {
    WrapErrorLayer::with_callback(|e| _ = black_box(e)).grpc()
}

fn calling<S, B>(mut service: S, message: &'static [u8]) -> Call
where
    S: Service<Request<Full<Bytes>>, Response = Response<B>, Error = Infallible> + 'static,
    B: BodyExt<Error: Debug>,
{
    Box::new(move || {
        let request = Request::post("/probe.Other/Unary")
            .header(CONTENT_TYPE, GRPC_CONTENT_TYPE)
            .body(Full::from(message))
            .unwrap();
        let Ok(response) = serve(&mut service, request);
        black_box(finish(response.into_body().collect()).unwrap())
            .trailers()
            .is_some()
    })
}
