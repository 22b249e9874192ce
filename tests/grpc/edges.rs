//! What a client can choose, and where a failure is logged.

use axum::Router;
use fixtures::faulty::Faulty;
use fixtures::log::Log;
use fixtures::rpc::{self, Echo, Kind, ProbeServer};
use fixtures::web::{self, Connection, Reply};
use fixtures::{MARKER, blow_up};
use http::Version;
use tonic::service::Routes;
use tonic::transport::Server;
use tonic::{Code, Status};
use tower::Layer;
use tower::layer::layer_fn;
use wrap_error::{Error, WrapErrorLayer};

use crate::{assert_internal, fail_every_way, recorded};

async fn post(address: std::net::SocketAddr, path: &str, content_type: &str) -> Reply {
    let request = http::Request::post(path).header("content-type", content_type);
    let request = request
        .body(b"\0\0\0\0\x06\x0a\x04fail"[..].into())
        .unwrap();
    Connection::open(address, Version::HTTP_2)
        .await
        .send(request)
        .await
}

#[tokio::test]
async fn a_method_that_the_server_lacks_is_other_in_every_layers_operation() {
    let cases = [
        ("/probe.Probe/Madeup8731", "_OTHER"),
        ("/made.Up8731/Unary", "_OTHER"),
        ("/probe.Probe/Unary", "probe.Probe/Unary"),
    ];
    for (path, operation) in cases {
        let (log, (layer, recorder)) = (Log::start(), recorded());
        let routes = Routes::new(ProbeServer::new(Echo::failing_with(|| {
            Status::unimplemented("soon")
        })));
        let (masking, layer) = (
            layer.clone().compact_logs(false),
            layer.mask_server_errors(false),
        );
        post(
            web::serve_hyper(layer.layer(masking.layer(routes))).await,
            path,
            "application/grpc",
        )
        .await;
        let operations: Vec<_> = recorder
            .errors()
            .iter()
            .map(|e| e.operation().to_owned())
            .collect();
        assert_eq!(operations, [operation; 2]);
        assert_eq!(log.single()["rpc.method"], path[1..]);
    }
}

#[tokio::test]
async fn before_routing_a_path_that_no_method_could_have_is_other() {
    for path in [
        "/",
        "/wp-login.php",
        "/a.B/Made-up",
        "/a%20b/Get",
        &format!("/a.B/{}", "x".repeat(300)),
    ] {
        let (layer, recorder) = recorded();
        post(
            web::serve_hyper(layer.layer(Faulty::FutureError)).await,
            path,
            "application/grpc",
        )
        .await;
        assert_eq!(recorder.single().operation(), "_OTHER", "{path}");
    }
}

#[tokio::test]
async fn the_method_is_the_one_that_the_service_saw_under_a_nested_router() {
    let (log, (layer, recorder)) = (Log::start(), recorded());
    let probe = layer
        .compact_logs(false)
        .layer(ProbeServer::new(Echo::failing_with(blow_up)));
    let address = web::serve(Router::new().nest_service("/rpc", probe)).await;
    post(address, "/rpc/probe.Probe/Unary", "application/grpc").await;
    assert_eq!(recorder.single().operation(), "probe.Probe/Unary");
    assert_eq!(log.single()["rpc.method"], "probe.Probe/Unary");
}

#[tokio::test]
async fn a_request_that_is_not_grpc_fails_with_a_500() {
    let cases = [
        ("text/html", 500),
        ("application/grpc+proto", 200),
        ("application/grpc-web", 200),
    ];
    for point in Faulty::BEFORE_RESPONSE {
        for (content_type, status) in cases {
            let (layer, recorder) = recorded();
            let reply = post(
                web::serve_hyper(layer.layer(point)).await,
                "/ready",
                content_type,
            )
            .await;
            assert_eq!(reply.status, status);
            assert!(reply.mentions(&recorder.single().id().to_string()) && !reply.mentions(MARKER));
        }
    }
}

#[tokio::test]
async fn every_failure_is_logged_in_the_span_of_trace_fn() {
    for point in Faulty::BEFORE_RESPONSE {
        // A plain layer reports a readiness failure at once, when there is no request yet.
        for plain_inside in [false, point.phase() != "ready"] {
            let log = Log::start();
            let (incoming, address) = rpc::listen().await;
            let inner = layer_fn(move |_| {
                let plain = tower::ServiceExt::<http::Request<tonic::body::Body>>::map_err(
                    WrapErrorLayer::new().layer(point),
                    tower::BoxError::from,
                );
                if plain_inside {
                    tower::util::Either::Left(plain)
                } else {
                    tower::util::Either::Right(point)
                }
            });
            let server = Server::builder().trace_fn(|_| tracing::info_span!("request"));
            let probe = ProbeServer::new(Echo::failing_with(blow_up));
            tokio::spawn(
                server
                    .layer(recorded().0)
                    .layer(inner)
                    .add_service(probe)
                    .serve_with_incoming(incoming),
            );
            assert_eq!(
                Kind::Unary
                    .failure(&rpc::channel(address), &["a"])
                    .await
                    .code(),
                Code::Internal
            );
            assert_eq!(log.single()["span"]["name"], "request", "{point:?}");
        }
    }
}

#[tokio::test]
async fn an_upstreams_status_stays_hidden_in_whatever_only_forwards_its_source() {
    #[derive(Debug, thiserror::Error)]
    #[error(transparent)]
    struct Transparent<E>(E);

    fn upstream() -> Status {
        Status::not_found(MARKER)
    }
    let ways: [fn() -> Error; 6] = [
        || Error::new(Transparent(upstream())),
        || Error::new(Transparent(Error::new(upstream()))),
        || {
            Error::new(Transparent(
                (0..70).fold(Error::new(upstream()), |e, _| Error::new(e)),
            ))
        },
        || {
            Error::new(tower::BoxError::from(anyhow::Error::new(Error::new(
                upstream(),
            ))))
        },
        || Error::new(eyre::Report::new(upstream())),
        || Error::new(eyre::Report::new(Error::new(upstream()))),
    ];
    for way in ways {
        for (status, error) in fail_every_way(|layer| layer, move || way().into()).await {
            assert_internal(&status, &error);
        }
    }
}

#[tokio::test]
async fn a_dead_service_is_one_failure_for_the_layer_around_it() {
    use tower::{Service, ServiceExt};

    let (log, (inner, first), (outer, second)) = (Log::start(), recorded(), recorded());
    let mut service = outer.layer(inner.layer(Faulty::ReadyPanic));
    for _ in 0..3 {
        let ready = ServiceExt::<http::Request<()>>::ready(&mut service)
            .await
            .unwrap();
        let response = ready.call(http::Request::new(())).await.unwrap();
        assert_internal(
            &Status::from_header_map(response.headers()).unwrap(),
            &first.single(),
        );
    }
    assert_eq!(log.single()["error.id"], second.single().id().to_string());
}
