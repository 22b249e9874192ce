//! Which layer gets a note.

use axum::extract::Request;
use axum::middleware::{Next, from_fn};
use fixtures::DbError;
use fixtures::log::Log;
use http::StatusCode;
use wrap_error::{WrapErrorLayer, note_cause};

use crate::{AppError, app, ask, causes, disk, fetch, lines, recorded};

async fn noting() -> StatusCode {
    tokio::task::yield_now().await;
    note_cause!(DbError);
    StatusCode::NOT_FOUND
}

#[tokio::test]
async fn outside_a_layer_a_note_reads_nothing_and_leaves_nothing() {
    #[derive(Debug, thiserror::Error)]
    #[error("{}", fixtures::blow_up::<u8>())]
    struct Unreadable;

    let log = Log::start();
    note_cause!(Unreadable);
    assert_eq!(fetch(app(noting), "/").await.status, 404);
    let spawning = async || tokio::spawn(noting()).await.unwrap();
    assert!(ask(spawning).await.1.is_empty() && log.text().is_empty());
}

#[tokio::test]
async fn the_next_request_on_a_connection_starts_with_no_notes() {
    let (layer, recorder) = recorded();
    let recovers = async || {
        noting().await;
    };
    let address = fixtures::web::serve(app(recovers).layer(layer.http())).await;
    for version in fixtures::web::VERSIONS {
        let mut connection = fixtures::web::Connection::open(address, version).await;
        assert_eq!(connection.get("/").await.status, 200);
        assert_eq!(connection.get("/nowhere").await.status, 404);
    }
    assert!(recorder.errors().is_empty());
}

#[tokio::test]
async fn notes_that_an_inner_layer_has_no_use_for_pass_outwards() {
    const LINE: u32 = line!() + 2;
    async fn handler() -> Result<(), AppError> {
        Ok(disk("full")?)
    }
    let plain = tower::ServiceBuilder::new()
        .map_err(|error| -> std::convert::Infallible { panic!("{error}") })
        .layer(WrapErrorLayer::new());
    let routers = [
        app(handler).layer(plain),
        #[cfg(feature = "tonic")]
        app(handler).layer(WrapErrorLayer::new().grpc()),
    ];
    for router in routers {
        let (layer, recorder) = recorded();
        fetch(router.layer(layer.http()), "/").await;
        let error = recorder.single();
        assert_eq!((causes(&error), lines(&error)), ("full".into(), vec![LINE]));
    }
}

#[tokio::test]
async fn nested_layers_report_one_failure_for_a_note() {
    let (log, (inner, first), (outer, second)) = (Log::start(), recorded(), recorded());
    fetch(app(noting).layer(inner.http()).layer(outer.http()), "/").await;
    assert_eq!(first.single().id(), second.single().id());
    assert_eq!(log.single()["level"], "WARN");
}

#[tokio::test]
async fn a_layer_sees_no_note_that_was_left_outside_it() {
    let between = from_fn(async |request: Request, next: Next| {
        note_cause!("the cache is cold");
        next.run(request).await
    });
    let ((inner, first), (outer, second)) = (recorded(), recorded());
    let router = app(async || StatusCode::NOT_FOUND).layer(inner.http());
    fetch(router.layer(between).layer(outer.http()), "/").await;
    assert!(first.errors().is_empty());
    assert_eq!(causes(&second.single()), "the cache is cold");
}

#[tokio::test]
async fn a_client_inside_a_handler_takes_none_of_the_handlers_notes() {
    use tower::{Layer, ServiceExt};

    const LINE: u32 = line!() + 2;
    let handler = async || {
        let failed = AppError::from(disk("full").unwrap_err());
        let client = WrapErrorLayer::new().layer(tower::service_fn(async |()| disk("full")));
        let other = client.oneshot(()).await.unwrap_err();
        assert!(!lines(&other).contains(&LINE));
        failed
    };
    assert_eq!(lines(&ask(handler).await.1[0]), [LINE]);
}
