//! `.http()`, over real HTTP/1.1 and HTTP/2 connections.

#![cfg(all(feature = "axum", feature = "testing"))]

mod answers;
mod around;
mod bodies;
mod cancellation;
mod carrying;
mod deliberate;
mod handlers;
mod headers;
mod hooks;
mod id_header;
mod length;
mod masking;
mod nesting;
mod own_text;
mod path_secrets;
mod plain;
mod recipes;
mod reporter;
mod request;
mod uploads;

use axum::Router;
use axum::handler::Handler;
use axum::routing::any;
use fixtures::faulty::Faulty;
use fixtures::log::Log;
use fixtures::web::{self, Connection, Reply, VERSIONS};
use fixtures::{DbError, MARKER, blow_up};
use http::{StatusCode, Version};
use serde_json::json;
use tower::Layer;
use wrap_error::http::Http;
use wrap_error::testing::Recorder;
use wrap_error::{Error, Phase, Result, WrapErrorLayer};

fn recorded() -> (WrapErrorLayer<Http>, Recorder) {
    let recorder = Recorder::new();
    (
        WrapErrorLayer::with_callback(recorder.callback()).http(),
        recorder,
    )
}

fn app<T: 'static>(handler: impl Handler<T, ()>) -> Router {
    Router::new().route("/", any(handler))
}

async fn connect(router: Router, version: Version) -> Connection {
    Connection::open(web::serve(router).await, version).await
}

async fn get(router: Router, version: Version) -> Reply {
    connect(router, version).await.get("/").await
}

async fn fails() -> Result<()> {
    Err(Error::new(DbError))
}

async fn panics() {
    blow_up()
}

/// Checks that the client, the callback and the log have one id, and only the client no cause.
#[track_caller]
fn assert_one_hidden_failure(reply: &Reply, recorder: &Recorder, log: &Log) {
    let (error, event) = (recorder.single(), log.single());
    let id = error.id().to_string();
    let expected = json!({ "title": "Internal Server Error", "status": 500, "error_id": id });
    assert_eq!(reply.problem(), expected);
    assert_eq!(
        (&event["error.id"], &event["level"]),
        (&json!(id), &json!("ERROR"))
    );
    assert_eq!(error.context(), Some(&StatusCode::INTERNAL_SERVER_ERROR));
    assert!(format!("{error:#}").contains(MARKER) && log.text().contains(MARKER));
    assert!(!reply.mentions(MARKER) && !error.is_client_fault());
}

#[tokio::test]
async fn a_failure_before_the_response_is_a_500_on_axum_and_on_plain_hyper() {
    for version in VERSIONS {
        for point in Faulty::BEFORE_RESPONSE {
            for on_axum in [true, false] {
                let (log, (layer, recorder)) = (Log::start(), recorded());
                let address = if on_axum {
                    web::serve(Router::new().route_service("/", layer.layer(point))).await
                } else {
                    web::serve_hyper(layer.layer(point)).await
                };
                let reply = Connection::open(address, version).await.get("/").await;

                assert_one_hidden_failure(&reply, &recorder, &log);
                let error = recorder.single();
                assert_eq!(error.phase().to_string(), point.phase());
                assert_eq!(error.is_panic(), point.panics());
                assert_eq!(error.find::<DbError>().is_some(), !point.panics());
            }
        }
    }
}

#[tokio::test]
async fn a_handlers_error_or_panic_is_a_500_under_layer_and_route_layer() {
    for version in VERSIONS {
        for router in [app(fails), app(panics)] {
            for mount in [Router::layer, Router::route_layer] {
                let (log, (layer, recorder)) = (Log::start(), recorded());
                let reply = get(mount(router.clone(), layer), version).await;
                assert_one_hidden_failure(&reply, &recorder, &log);
            }
        }
    }
}

#[tokio::test]
async fn after_a_panic_the_same_connection_serves_the_next_request() {
    for version in VERSIONS {
        let router = app(panics).route("/ok", any("fine")).layer(recorded().0);
        let mut connection = connect(router, version).await;
        assert_eq!(connection.get("/").await.status, 500);
        assert_eq!(connection.get("/ok").await.body, "fine");
    }
}

#[tokio::test]
async fn without_catch_panics_a_panic_aborts_the_request() {
    for version in VERSIONS {
        let (layer, recorder) = recorded();
        let mut connection = connect(app(panics).layer(layer.catch_panics(false)), version).await;
        assert!(connection.try_send(web::request("GET", "/")).await.is_err());
        assert!(recorder.errors().is_empty());
    }
}

#[tokio::test]
async fn a_dead_service_is_never_called_and_answers_with_its_one_failure() {
    use tower::{Service, ServiceExt};

    let (log, (layer, recorder)) = (Log::start(), recorded());
    let mut service = layer.layer(Faulty::ReadyError);
    let mut bodies = Vec::new();
    for _ in 0..2 {
        let ready = ServiceExt::<http::Request<()>>::ready(&mut service)
            .await
            .unwrap();
        let response = ready.call(http::Request::new(())).await.unwrap();
        assert_eq!(response.status(), 500);
        bodies.push(
            http_body_util::BodyExt::collect(response)
                .await
                .unwrap()
                .to_bytes(),
        );
        *service.get_mut() = Faulty::Never;
    }
    assert_eq!(bodies[0], bodies[1]);
    assert_eq!(recorder.single().phase(), Phase::Ready);
    log.single();
    assert_eq!(
        service
            .clone()
            .oneshot(http::Request::new(()))
            .await
            .unwrap()
            .status(),
        200
    );
}

#[tokio::test]
async fn a_readiness_failure_that_no_request_follows_is_still_reported() {
    let (layer, recorder) = recorded();
    let ready =
        tower::ServiceExt::<http::Request<()>>::ready_oneshot(layer.layer(Faulty::ReadyError));
    drop(ready.await);
    assert_eq!(recorder.single().find(), Some(&DbError));
}

#[tokio::test]
async fn backpressure_passes_through() {
    use futures::FutureExt;
    use tower::ServiceExt;

    let (inner, mut handle) = tower_test::mock::pair::<http::Request<()>, http::Response<String>>();
    let mut service = recorded().0.layer(inner);
    handle.allow(0);
    assert!(service.ready().now_or_never().is_none());
    handle.allow(1);
    assert!(service.ready().now_or_never().is_some());
}
