use axum::Router;
use axum::routing::get;
use fixtures::faulty::Faulty;
use fixtures::web::{self, Connection, VERSIONS, request};
use fixtures::{DbError, blow_up};
use sentry_core::protocol::Event;
use sentry_tracing::ErrorLayer;
use tower::ServiceExt;
use tracing_subscriber::filter::LevelFilter;
use tracing_subscriber::prelude::*;
use wrap_error::http::Problem;
use wrap_error::testing::Recorder;
use wrap_error::{Error, WrapErrorLayer};

/// What Sentry is sent for one request that passes two layers, and the failure's id.
fn events_for(path: &str) -> (Vec<Event<'static>>, String) {
    let recorder = Recorder::new();
    let router = Router::new()
        .route(
            "/error",
            get(async || Error::new(anyhow::Error::new(DbError).context("loading"))),
        )
        .route("/panic", get(async || blow_up::<()>()))
        .route("/lines", get(async || Error::new("one\ntwo")))
        .route(
            "/body",
            get(async || Faulty::BodyError.oneshot(()).await.unwrap()),
        )
        .route(
            "/gone",
            get(async || Problem::new(axum::http::StatusCode::GONE)),
        )
        .route_layer(WrapErrorLayer::new().http())
        .layer(WrapErrorLayer::with_callback(recorder.callback()).http());

    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap();
    let events = sentry_core::test::with_captured_events(|| {
        runtime.block_on(async {
            let mut connection = Connection::open(web::serve(router).await, VERSIONS[0]).await;
            drop(connection.try_send(request("GET", path)).await);
        });
    });
    (events, recorder.single().id().to_string())
}

#[test]
fn a_servers_failure_is_one_event_with_its_chain_and_a_clients_is_none() {
    tracing_subscriber::registry()
        .with(ErrorLayer::new().with_filter(LevelFilter::ERROR))
        .init();

    let database = DbError.to_string();
    let cases: [(&str, &[&str]); 4] = [
        ("/error", &[&database, "loading", "GET /error failed"]),
        ("/panic", &["panicked: hunter2", "GET /panic failed"]),
        ("/lines", &[r"one\ntwo", "GET /lines failed"]),
        // axum's own error, around the body's, repeats the text.
        ("/body", &[&database, &database, "GET /body failed"]),
    ];
    for (path, chain) in cases {
        let (events, id) = events_for(path);
        let [event] = &events[..] else {
            panic!("{events:#?}")
        };
        let texts: Vec<_> = event
            .exception
            .iter()
            .filter_map(|e| e.value.as_deref())
            .collect();
        assert_eq!(texts, chain);
        assert_eq!(event.exception.last().unwrap().ty, "Failure");
        assert!(format!("{:?}", event.contexts).contains(&id));
    }
    assert!(events_for("/gone").0.is_empty());
}
