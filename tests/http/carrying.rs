//! A response of the service's own that carries its error.

use axum::response::{Html, IntoResponse};
use fixtures::DbError;
use fixtures::log::Log;
use fixtures::web::{self, Connection, VERSIONS};
use http::{Response, StatusCode};
use tower::{Layer, service_fn};
use wrap_error::Error;
use wrap_error::http::Problem;

use crate::{app, get, recorded};

#[tokio::test]
async fn it_goes_out_as_written_and_is_reported_at_any_status() {
    for (status, level) in [(200, "WARN"), (303, "WARN"), (404, "WARN"), (503, "ERROR")] {
        let status = StatusCode::from_u16(status).unwrap();
        let (log, (layer, recorder)) = (Log::start(), recorded());
        let layer = layer
            .mask_server_errors(false)
            .classify(|_| Some(Problem::new(StatusCode::GONE)));
        let router = app(move || async move { (status, Error::new(DbError), Html("<p>mine")) });
        let reply = get(router.layer(layer.clone()).layer(layer), VERSIONS[0]).await;

        assert_eq!((reply.status, &*reply.body), (status, &b"<p>mine"[..]));
        assert_eq!(log.single()["level"], level);
        assert_eq!(recorder.errors().len(), 2);
        for error in recorder.errors() {
            assert_eq!(log.single()["error.id"], error.id().to_string());
            assert_eq!(
                (error.find(), error.is_client_fault()),
                (Some(&DbError), status == 404)
            );
        }
    }
}

#[tokio::test]
async fn an_extension_does_the_same_on_plain_hyper() {
    let (layer, recorder) = recorded();
    let service = service_fn(async |_| {
        Response::builder()
            .status(409)
            .extension(Error::new(DbError))
            .body(String::from("mine"))
    });
    let address = web::serve_hyper(layer.layer(service)).await;
    let reply = Connection::open(address, VERSIONS[1]).await.get("/").await;
    assert!(reply.status == 409 && reply.body == "mine");
    assert_eq!(recorder.single().find(), Some(&DbError));
}

#[tokio::test]
async fn an_error_that_the_response_carries_already_stays() {
    let firsts: [fn() -> axum::response::Response; 2] = [
        || Error::new(DbError).into_response(),
        || (Error::new(DbError), "mine").into_response(),
    ];
    for first in firsts {
        let (layer, recorder) = recorded();
        get(
            app(move || async move { (Error::new("second"), first()) }).layer(layer),
            VERSIONS[0],
        )
        .await;
        assert_eq!(recorder.single().find(), Some(&DbError));
    }
}

#[tokio::test]
async fn rewriting_keeps_the_typed_cause() {
    let (layer, recorder) = recorded();
    let router = app(async || (StatusCode::CONFLICT, Error::new(DbError), "taken"));
    let reply = get(router.layer(layer.rewrite_plain_errors(true)), VERSIONS[0]).await;
    assert_eq!(reply.problem()["detail"], "taken");
    assert_eq!(recorder.single().find(), Some(&DbError));
}

#[tokio::test]
async fn tower_https_timeout_is_reported_only_as_a_5xx_and_its_catch_panic_hides_the_panic() {
    use tower_http::{catch_panic::CatchPanicLayer, timeout::TimeoutLayer};

    for (status, reports) in [
        (StatusCode::REQUEST_TIMEOUT, 0),
        (StatusCode::GATEWAY_TIMEOUT, 1),
    ] {
        let (layer, recorder) = recorded();
        let timeout = TimeoutLayer::with_status_code(status, std::time::Duration::ZERO);
        get(
            app(std::future::pending::<()>).layer(timeout).layer(layer),
            VERSIONS[0],
        )
        .await;
        assert_eq!(recorder.errors().len(), reports);
    }
    let (layer, recorder) = recorded();
    get(
        app(crate::panics)
            .layer(CatchPanicLayer::new())
            .layer(layer),
        VERSIONS[0],
    )
    .await;
    assert!(!recorder.single().is_panic());
}
