//! Whose fault a status is. `.ci/interop` drives the same service with grpcio.

use std::net::SocketAddr;

use bytes::Bytes;
use fixtures::gateway::{Cable, GARBAGE, Gateway};
use fixtures::log::Log;
use fixtures::rpc::{self, Kind, ProbeClient, Text};
use fixtures::web::Connection;
use futures::{StreamExt, stream};
use http::{HeaderMap, Request, Version};
use tonic::service::Routes;
use tonic::transport::Server;
use tonic::{Code, Status};
use tower::Layer;
use wrap_error::testing::Recorder;
use wrap_error::{Blame, Error, WrapErrorLayer};

use crate::{fail_every_way, recorded};

/// The gateway under two layers. The inner one is only around the service.
async fn serve() -> (SocketAddr, Recorder) {
    let ((incoming, address), (layer, recorder)) = (rpc::listen().await, recorded());
    let inner = WrapErrorLayer::new().mask_server_errors(false).grpc();
    let server = Server::builder()
        .layer(layer.mask_server_errors(false))
        .add_service(inner.layer(Gateway::start().await));
    tokio::spawn(server.serve_with_incoming(incoming));
    (address, recorder)
}

async fn send(address: SocketAddr, path: &str, encoding: &str, body: &'static [u8]) -> HeaderMap {
    let request = Request::post(path)
        .header("content-type", "application/grpc")
        .header("grpc-encoding", encoding);
    let mut connection = Connection::open(address, Version::HTTP_2).await;
    let mut reply = connection
        .send(request.body(Bytes::from_static(body)).unwrap())
        .await;
    reply.headers.remove("date");
    reply.headers
}

#[track_caller]
fn assert_blames(blame: Blame, error: &Error, log: &Log) {
    let level = if blame == Blame::Client {
        "WARN"
    } else {
        "ERROR"
    };
    assert_eq!(error.is_client_fault(), blame == Blame::Client, "{error:#}");
    assert_eq!(log.single()["level"], level);
}

#[tokio::test]
async fn what_tonic_refuses_before_any_handler_is_the_clients_and_answered_as_without_us() {
    let bare = rpc::serve(Routes::new(Gateway::start().await)).await;
    let cases: [(_, _, &[u8]); 5] = [
        ("/probe.Probe/Guess", "identity", &[0; 5]),
        ("/probe.Guess/Unary", "identity", &[0; 5]),
        ("/probe.Probe/Unary", "gzip", &[0; 5]),
        ("/probe.Probe/Unary", "identity", b""),
        ("/probe.Probe/Unary", "identity", &[7, 0, 0, 0, 0]),
    ];
    for (path, encoding, body) in cases {
        let (log, (address, recorder)) = (Log::start(), serve().await);
        assert_eq!(
            send(address, path, encoding, body).await,
            send(bare, path, encoding, body).await
        );
        assert_blames(Blame::Client, &recorder.single(), &log);
    }
}

#[tokio::test]
async fn the_same_from_an_upstream_or_a_handler_is_the_servers_and_so_is_a_failed_upstream() {
    let cases = [
        ("handler: unimplemented", Code::Unimplemented, Blame::Server),
        ("handler: internal", Code::Internal, Blame::Server),
        ("handler: too large", Code::OutOfRange, Blame::Server),
        (
            "upstream: unknown method",
            Code::Unimplemented,
            Blame::Server,
        ),
        (
            "upstream: unknown encoding",
            Code::Unimplemented,
            Blame::Server,
        ),
        ("upstream: missing message", Code::Internal, Blame::Server),
        ("upstream: garbage", Code::Internal, Blame::Server),
        ("upstream: hangs", Code::Cancelled, Blame::Server),
        ("upstream: dies", Code::Unknown, Blame::Server),
        ("upstream: not found", Code::NotFound, Blame::Client),
    ];
    for (text, code, blame) in cases {
        for kind in Kind::ALL {
            let (log, (address, recorder)) = (Log::start(), serve().await);
            let status = kind.failure(&rpc::channel(address), &[text]).await;
            assert_eq!(status.code(), code, "{text}, {kind:?}: {status}");
            assert_blames(blame, &recorder.single(), &log);
            assert_eq!(
                recorder.single().operation(),
                format!("probe.Probe/{kind:?}")
            );
        }
    }
}

#[tokio::test]
async fn a_request_that_does_not_decode_has_a_fingerprint_of_its_own() {
    let (address, recorder) = serve().await;
    send(address, "/probe.Probe/Unary", "identity", GARBAGE).await;
    Kind::Unary
        .failure(&rpc::channel(address), &["handler: internal"])
        .await;
    let [garbage, own] = &recorder.errors()[..] else {
        panic!()
    };
    assert_ne!(garbage.fingerprint(), own.fingerprint());
}

#[tokio::test]
async fn a_client_that_dies_in_mid_upload_is_to_blame_only_for_its_bodys_own_error() {
    let cases = [
        ("a", Blame::Client),
        ("then fail", Blame::Server),
        ("then panic", Blame::Server),
    ];
    for (text, blame) in cases {
        let (log, (address, recorder)) = (Log::start(), serve().await);
        let cable = Cable::to(address).await;
        let mut client = ProbeClient::new(rpc::channel(cable.address));
        let texts = stream::iter([Text::from(text)]).chain(stream::pending());
        tokio::spawn(async move { client.upload(texts).await });
        while !log.text().contains("received") {
            tokio::task::yield_now().await;
        }
        drop(cable);
        assert_blames(blame, &recorder.wait_for(1).await[0], &log);
    }
}

#[tokio::test]
async fn the_hook_changes_the_blame_and_neither_the_answer_nor_the_mask() {
    let full = fail_every_way(
        |layer| layer.blame(|_| Some(Blame::Server)),
        || Status::resource_exhausted("the disk is full"),
    );
    for (status, error) in full.await {
        assert!(status.message() == "the disk is full" && !error.is_client_fault());
    }
    let hung_up = fail_every_way(
        |layer| layer.blame(|_| Some(Blame::Client)),
        || Status::internal(fixtures::MARKER),
    );
    for (status, error) in hung_up.await {
        assert!(status.code() == Code::Internal && error.is_client_fault());
    }
}
