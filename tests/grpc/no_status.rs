//! Calls that get no `grpc-status`, and statuses whose code hides a fault of the server.

use std::io;

use axum::Router;
use axum::body::Body;
use axum::response::{IntoResponse, Response};
use fixtures::log::Log;
use fixtures::rpc::{self, Echo, Kind, ProbeServer};
use fixtures::web::{self, Connection, VERSIONS};
use http::{HeaderMap, StatusCode};
use http_body_util::BodyExt;
use tonic::{Code, Status};
use tower::Layer;
use wrap_error::{Error, WrapErrorLayer};

use crate::{assert_internal, fail_every_way, recorded};

const MESSAGE: &[u8] = b"\0\0\0\0\x03\x0a\x01a";

/// What a client gets from that answer under two layers, the failure, and the one event's level.
async fn call(answer: fn() -> Response) -> (Status, Error, String) {
    let (log, (layer, recorder)) = (Log::start(), recorded());
    let routes = Router::new().fallback(async move || answer());
    let address = web::serve(routes.layer(recorded().0).layer(layer)).await;
    let status = Kind::Download.failure(&rpc::channel(address), &["a"]).await;
    let level = log.single()["level"].as_str().unwrap().to_owned();
    (status, recorder.single(), level)
}

fn grpc(body: Body) -> Response {
    ([("content-type", "application/grpc")], body).into_response()
}

#[tokio::test]
async fn a_body_that_ends_with_no_status_gets_one() {
    let answers: [fn() -> Response; 4] = [
        || grpc(Body::empty()),
        || grpc(MESSAGE.into()),
        || {
            grpc(Body::from_stream(futures::stream::iter([io::Result::Ok(
                MESSAGE,
            )])))
        },
        || {
            grpc(Body::new(
                Body::from(MESSAGE).with_trailers(async { Some(Ok(HeaderMap::new())) }),
            ))
        },
    ];
    for answer in answers {
        let (status, error, level) = call(answer).await;
        assert_internal(&status, &error);
        assert!(level == "ERROR" && format!("{error:#}").ends_with("no grpc-status"));
    }
}

#[tokio::test]
async fn a_plain_http_answer_is_the_clients_fault_only_as_a_4xx_other_than_408() {
    let answers: [(fn() -> Response, _, _); 6] = [
        (
            || StatusCode::UNAUTHORIZED.into_response(),
            "WARN",
            "401 Unauthorized",
        ),
        (
            || StatusCode::REQUEST_TIMEOUT.into_response(),
            "ERROR",
            "408 Request Timeout",
        ),
        (
            || (StatusCode::BAD_GATEWAY, "no pool").into_response(),
            "ERROR",
            "502 Bad Gateway: no pool",
        ),
        (|| StatusCode::FOUND.into_response(), "ERROR", "302 Found"),
        (|| "a login page".into_response(), "ERROR", "200 OK"),
        (
            || {
                (
                    StatusCode::FORBIDDEN,
                    axum::Extension(Error::new("no role")),
                )
                    .into_response()
            },
            "WARN",
            "no role",
        ),
    ];
    for (answer, expected, text) in answers {
        let (_, error, level) = call(answer).await;
        assert!(
            level == expected && format!("{error:#}").ends_with(text),
            "{level} {error:#}"
        );
    }
}

#[tokio::test]
async fn a_status_for_a_request_that_is_not_grpc_is_a_500() {
    for version in VERSIONS {
        let echo = ProbeServer::new(Echo::failing_with(fixtures::blow_up));
        let address = web::serve_hyper(WrapErrorLayer::new().grpc().layer(echo)).await;
        let reply = Connection::open(address, version)
            .await
            .get("/probe.Probe/Unary")
            .await;
        assert_eq!(reply.status, 500);
    }
}

#[tokio::test]
async fn an_os_error_is_the_servers_fault_is_masked_and_keeps_its_code() {
    let with_path = || {
        io::Error::new(
            io::ErrorKind::NotFound,
            format!("a.txt: {}", io::Error::from_raw_os_error(2)),
        )
    };
    let errors: [(fn() -> io::Error, _); 2] = [
        (|| io::Error::from_raw_os_error(13), Code::PermissionDenied),
        (with_path, Code::NotFound),
    ];
    for (make, code) in errors {
        for (status, error) in fail_every_way(|layer| layer, move || make().into()).await {
            assert_eq!((status.code(), error.is_client_fault()), (code, false));
            assert!(
                !status.message().contains("os error") && format!("{error:#}").contains("os error")
            );
        }
    }
    let echoed = || Status::not_found("no order (os error 13)");
    for (status, error) in fail_every_way(|layer| layer, echoed).await {
        assert!(status.message() == echoed().message() && error.is_client_fault());
    }
}

#[tokio::test]
async fn shed_load_that_tonic_has_converted_is_the_servers_fault() {
    let shed = || Status::from_error(tower::load_shed::error::Overloaded::new().into());
    for (status, error) in fail_every_way(|layer| layer, shed).await {
        assert_eq!(
            (status.code(), error.is_client_fault()),
            (Code::ResourceExhausted, false)
        );
    }
}
