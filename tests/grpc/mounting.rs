//! Beside, inside and around other things.

use axum::Router;
use fixtures::log::Log;
use fixtures::rpc::{self, Echo, Kind, OtherClient, ProbeClient, ProbeServer, Text};
use fixtures::web::{self, Connection};
use fixtures::{DbError, blow_up};
use http::Version;
use tonic::service::Routes;
use tonic::transport::Server;
use tonic::{Code, Status};
use tower::Layer;
use wrap_error::testing::Recorder;
use wrap_error::{Error, WrapErrorLayer};

use crate::{Mount, assert_internal, recorded};

#[tokio::test]
async fn a_layer_around_one_service_leaves_the_other_alone() {
    for (mount, reports) in [(Mount::Service, 0), (Mount::Server, 1)] {
        let (layer, recorder) = recorded();
        let mut other = OtherClient::new(
            mount
                .serve(layer.mask_server_errors(false), Echo::failing_with(blow_up))
                .await,
        );
        assert_eq!(
            other.unary(Text::from("fail")).await.unwrap_err().message(),
            "other"
        );
        assert_eq!(recorder.errors().len(), reports);
    }
}

#[tokio::test]
async fn of_nested_layers_the_inner_answers_and_logs_and_both_call_back() {
    let failures: [fn() -> Status; 4] = [
        blow_up,
        || Error::new(DbError).into(),
        || Status::not_found("short"),
        || Status::not_found("long".repeat(9000)),
    ];
    for fail in failures {
        for kind in Kind::ALL {
            let (log, (inner, first), (outer, second)) = (Log::start(), recorded(), recorded());
            let outer = outer.classify(|_| Some(Status::aborted("")));
            let channel = crate::serve_nested(outer, inner, Echo::failing_with(fail)).await;

            let status = kind.failure(&channel, &["a", "fail"]).await;
            let (first, second) = (first.single(), second.single());
            assert_eq!(
                (first.id(), first.context()),
                (second.id(), Some(&status.code()))
            );
            assert!(second.was_reported() && second.frames().len() == first.frames().len() + 1);
            log.single();
        }
    }
}

#[tokio::test]
async fn an_interceptors_rejection_is_reported_once_and_unchanged() {
    let (layer, recorder) = recorded();
    let reject = |_| Err(Status::unauthenticated("no token"));
    let probe = layer.layer(ProbeServer::with_interceptor(
        Echo::failing_with(blow_up),
        reject,
    ));
    let address = rpc::serve(Routes::new(probe)).await;

    let status = Kind::Unary.failure(&rpc::channel(address), &["a"]).await;
    assert_eq!(
        (status.code(), status.message()),
        (Code::Unauthenticated, "no token")
    );
    assert!(recorder.single().is_client_fault());
}

#[cfg(feature = "axum")]
#[tokio::test]
async fn one_port_gives_each_client_its_own_format() {
    let recorder = Recorder::new();
    let layer = WrapErrorLayer::with_callback(recorder.callback());
    let probe = ProbeServer::new(Echo::failing_with(blow_up));
    let grpc = Routes::new(probe)
        .into_axum_router()
        .layer(layer.clone().grpc());
    let pages = Router::new().route("/", axum::routing::get(async || blow_up::<()>()));
    let address = web::serve(grpc.merge(pages.route_layer(layer.http()))).await;

    let problem = Connection::open(address, Version::HTTP_11)
        .await
        .get("/")
        .await
        .problem();
    let status = Kind::Chat.failure(&rpc::channel(address), &["fail"]).await;
    let errors = recorder.errors();
    assert_eq!(
        (errors.len(), &problem["error_id"]),
        (2, &errors[0].id().to_string().into())
    );
    assert_internal(&status, &errors[1]);
}

#[tokio::test]
async fn inside_tonic_web_a_browser_gets_the_status_in_the_body() {
    let (layer, recorder) = recorded();
    let (incoming, address) = rpc::listen().await;
    let mut server = Server::builder()
        .accept_http1(true)
        .layer(tonic_web::GrpcWebLayer::new())
        .layer(layer);
    let probe = ProbeServer::new(Echo::failing_with(blow_up));
    tokio::spawn(server.add_service(probe).serve_with_incoming(incoming));

    let request =
        http::Request::post("/probe.Probe/Download").header("content-type", "application/grpc-web");
    let request = request
        .body(b"\0\0\0\0\x06\x0a\x04fail"[..].into())
        .unwrap();
    let reply = Connection::open(address, Version::HTTP_11)
        .await
        .send(request)
        .await;
    assert!(
        reply.mentions("grpc-status:13") && reply.mentions(&recorder.single().id().to_string()),
        "{reply:?}"
    );
}

#[tokio::test]
async fn the_plain_layer_around_a_channel_keeps_unavailable() {
    // Bound, so that nobody else has the port, but not listening.
    let socket = tokio::net::TcpSocket::new_v4().unwrap();
    socket.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let recorder = Recorder::new();
    let layer = WrapErrorLayer::with_callback(recorder.callback());
    let mut client = ProbeClient::new(layer.layer(rpc::channel(socket.local_addr().unwrap())));

    assert_eq!(
        client.unary(Text::from("a")).await.unwrap_err().code(),
        Code::Unavailable
    );
    let kind = recorder.single().find().map(std::io::Error::kind);
    assert_eq!(kind, Some(std::io::ErrorKind::ConnectionRefused));
}
