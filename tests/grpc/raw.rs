//! Failures of middleware and of hand-written services, which no handler made.

use std::convert::Infallible;

use axum::Router;
use axum::response::IntoResponse;
use bytes::Bytes;
use fixtures::faulty::Faulty;
use fixtures::log::Log;
use fixtures::rpc::{self, Echo, Kind, ProbeServer};
use fixtures::web::{self, Connection};
use fixtures::{DbError, MARKER, blow_up};
use futures::stream;
use http::{HeaderMap, Response, Version};
use http_body::Frame;
use http_body_util::StreamBody;
use tonic::service::Routes;
use tonic::transport::Server;
use tonic::{Code, Status};
use tower::layer::layer_fn;
use tower::{BoxError, Layer, service_fn};
use wrap_error::Phase;

use crate::{MOUNTS, assert_internal, recorded};

const GRPC: [(&str, &str); 1] = [("content-type", "application/grpc")];

#[tokio::test]
async fn middleware_that_fails_anywhere_gives_internal() {
    for point in [&Faulty::BEFORE_RESPONSE[..], &Faulty::IN_BODY].concat() {
        let (log, (layer, recorder)) = (Log::start(), recorded());
        let (incoming, address) = rpc::listen().await;
        let mut server = Server::builder()
            .layer(layer)
            .layer(layer_fn(move |_| point));
        let probe = ProbeServer::new(Echo::failing_with(blow_up));
        tokio::spawn(server.add_service(probe).serve_with_incoming(incoming));

        let outcome = Kind::Download.call(&rpc::channel(address), &["a"]).await;
        let error = recorder.single();
        assert_internal(&outcome.status.unwrap(), &error);
        assert_eq!(outcome.items.len(), usize::from(point.phase() == "stream"));
        assert_eq!(error.phase().to_string(), point.phase());
        assert_eq!(error.find::<DbError>().is_some(), !point.panics());
        assert!(log.single().to_string().contains(MARKER));
    }
}

#[tokio::test]
async fn towers_timeout_and_load_shed_inside_have_their_codes() {
    for (limit, code) in [(1, Code::DeadlineExceeded), (0, Code::ResourceExhausted)] {
        let stack = tower::ServiceBuilder::new()
            .layer(recorded().0)
            .timeout(std::time::Duration::ZERO)
            .load_shed()
            .concurrency_limit(limit);
        let channel = rpc::channel(web::serve_hyper(stack.service(Faulty::FutureHangs)).await);
        assert_eq!(Kind::Unary.failure(&channel, &["a"]).await.code(), code);
    }
}

#[tokio::test]
async fn a_bodys_error_leaks_through_no_number_of_conversions() {
    type Fail = fn() -> BoxError;
    let upstream: Fail = || {
        anyhow::Error::new(Status::not_found(MARKER))
            .context("calling")
            .into()
    };
    let cases: [(Fail, Code); 6] = [
        (
            || tonic::ConnectError(DbError.into()).into(),
            Code::Internal,
        ),
        (
            || h2::Error::from(h2::Reason::REFUSED_STREAM).into(),
            Code::Internal,
        ),
        (
            || h2::Error::from(h2::Reason::ENHANCE_YOUR_CALM).into(),
            Code::Internal,
        ),
        (|| DbError.into(), Code::Internal),
        (upstream, Code::Internal),
        (|| Status::aborted("meant").into(), Code::Aborted),
    ];
    for (fail, code) in cases {
        let router = Router::new().fallback(move || async move {
            let body = StreamBody::new(stream::iter([Err::<Frame<Bytes>, _>(fail())]));
            (GRPC, axum::body::Body::new(tonic::body::Body::new(body)))
        });
        let (incoming, address) = rpc::listen().await;
        let mut server = Server::builder().layer(recorded().0);
        tokio::spawn(
            server
                .add_routes(router.into())
                .serve_with_incoming(incoming),
        );
        let status = Kind::Download.failure(&rpc::channel(address), &["a"]).await;
        assert!(
            status.code() == code
                && !status.message().contains(MARKER)
                && !status.message().contains("h2"),
            "{status:?}"
        );
    }
}

#[tokio::test]
async fn malformed_status_headers_panic_nobody() {
    let cases = [
        (
            ["5", "caf%C3%A9 %zz%FF", "!not base64!"],
            Code::NotFound,
            "café %zz\u{fffd}",
        ),
        (["five", "%", "AA=="], Code::Unknown, "%"),
        (["", "", "="], Code::Unknown, ""),
    ];
    for (values, code, message) in cases {
        for phase in [Phase::Call, Phase::Stream] {
            let names = ["grpc-status", "grpc-message", "grpc-status-details-bin"];
            let fields = names
                .into_iter()
                .zip(values)
                .map(|(n, v)| (n.parse().unwrap(), v.parse().unwrap()));
            let headers: HeaderMap = fields.collect();
            let service = service_fn(move |_| {
                let trailers = stream::iter([Ok::<_, Infallible>(Frame::<Bytes>::trailers(
                    headers.clone(),
                ))]);
                let response = match phase {
                    Phase::Call => (headers.clone(), GRPC).into_response(),
                    _ => (GRPC, Response::new(StreamBody::new(trailers))).into_response(),
                };
                async { Ok::<_, Infallible>(response) }
            });
            let (layer, recorder) = recorded();
            let channel = rpc::channel(web::serve_hyper(layer.layer(service)).await);
            assert!(Kind::Download.call(&channel, &["a"]).await.status.is_some());

            let error = recorder.single();
            let status = error.find::<Status>().unwrap();
            assert_eq!(
                (status.code(), status.message(), error.phase()),
                (code, message, phase)
            );
        }
    }
}

#[tokio::test]
async fn an_undecodable_request_or_unknown_method_is_reported_and_answered_as_without_us() {
    let probe = ProbeServer::new(Echo::failing_with(blow_up));
    let bare = rpc::serve(Routes::new(probe)).await;
    for mount in MOUNTS {
        for (path, code) in [
            ("/probe.Probe/Unary", Code::Internal),
            ("/probe.Probe/No", Code::Unimplemented),
        ] {
            let (layer, recorder) = recorded();
            let wrapped = mount
                .serve_on(
                    Server::builder(),
                    layer.mask_server_errors(false),
                    Echo::failing_with(blow_up),
                )
                .await;
            let send = async |address| {
                let request = http::Request::post(path).header(GRPC[0].0, GRPC[0].1);
                let request = request
                    .body(Bytes::from_static(b"\0\0\0\0\x01\xff"))
                    .unwrap();
                let mut reply = Connection::open(address, Version::HTTP_2)
                    .await
                    .send(request)
                    .await;
                reply.headers.remove("date");
                reply.headers
            };
            assert_eq!(send(wrapped).await, send(bare).await);
            assert_eq!(recorder.single().find::<Status>().unwrap().code(), code);
        }
    }
}
