mod recipe;

use std::io;

use axum::Router;
use axum::extract::Path;
use axum::routing::get;
use fixtures::faulty::Faulty;
use fixtures::web::{self, Connection, VERSIONS, request};
use fixtures::{DbError, MARKER, blow_up};
use sentry_core::ClientOptions;
use sentry_core::protocol::Event;
use sentry_tracing::ErrorLayer;
use tower::ServiceExt;
use tracing_subscriber::filter::LevelFilter;
use tracing_subscriber::prelude::*;
use wrap_error::http::Problem;
use wrap_error::testing::Recorder;
use wrap_error::{Error, WrapErrorLayer};

/// One fault at the lines that two builds have it at, and another fault.
async fn deployed(Path(build): Path<String>) -> Error {
    match &*build {
        "old" => Error::new(io::Error::from(io::ErrorKind::NotFound)),
        "new" => Error::new(io::Error::from(io::ErrorKind::NotFound)),
        _ => Error::new(io::Error::from(io::ErrorKind::StorageFull)),
    }
}

/// What Sentry is sent for one request that passes two layers, and the failure.
fn events_for(path: &str, inner: WrapErrorLayer) -> (Vec<Event<'static>>, Error) {
    static INSTALL: std::sync::Once = std::sync::Once::new();
    INSTALL.call_once(|| {
        tracing_subscriber::registry()
            .with(ErrorLayer::new().with_filter(LevelFilter::ERROR))
            .init();
    });
    let recorder = Recorder::new();
    let router = Router::new()
        .route(
            "/error",
            get(async || Error::new(anyhow::Error::new(DbError).context("loading"))),
        )
        .route("/deploy/{build}", get(deployed))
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
        .route_layer(inner.http())
        .layer(WrapErrorLayer::with_callback(recorder.callback()).http());

    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap();
    let ask = || {
        runtime.block_on(async {
            let mut connection = Connection::open(web::serve(router).await, VERSIONS[0]).await;
            drop(connection.try_send(request("GET", path)).await);
        });
    };
    let options = ClientOptions::default().before_send(recipe::group_and_tag);
    (
        sentry_core::test::with_captured_events_options(ask, options),
        recorder.single(),
    )
}

#[test]
fn a_servers_failure_is_one_event_with_its_chain_and_a_clients_is_none() {
    let database = DbError.to_string();
    let cases: [(&str, &[&str]); 4] = [
        ("/error", &[&database, "loading", "GET /error failed"]),
        ("/panic", &["panicked: hunter2", "GET /panic failed"]),
        ("/lines", &[r"one\ntwo", "GET /lines failed"]),
        // axum's own error, around the body's, repeats the text.
        ("/body", &[&database, &database, "GET /body failed"]),
    ];
    for (path, chain) in cases {
        let (events, error) = events_for(path, WrapErrorLayer::new().compact_logs(false));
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
        assert_eq!(event.tags["error.id"], error.id().to_string());
        let digits = if error.is_panic() { 16 } else { 8 };
        let fault = &error.fingerprint().to_string()[..digits];
        assert_eq!(*event.fingerprint, [fault, error.operation()]);
    }
    assert!(events_for("/gone", WrapErrorLayer::new()).0.is_empty());
}

#[test]
fn repeats_are_one_group_and_another_fault_is_another() {
    let group = |path| {
        events_for(path, WrapErrorLayer::new())
            .0
            .remove(0)
            .fingerprint
    };
    assert!(group("/error") == group("/error") && group("/error") != group("/lines"));
}

#[test]
fn with_either_event_a_fault_whose_line_has_moved_is_one_group_and_two_faults_are_two() {
    for compact in [false, true] {
        let [old, new, other] = ["old", "new", "other"].map(|build| {
            let layer = WrapErrorLayer::new().compact_logs(compact);
            let (mut events, error) = events_for(&format!("/deploy/{build}"), layer);
            assert_eq!(events[0].tags["error.id"], error.id().to_string());
            (events.remove(0), error.fingerprint())
        });
        assert!(old.0.fingerprint == new.0.fingerprint && old.1 != new.1);
        assert_ne!(old.0.fingerprint, other.0.fingerprint);
        if compact {
            let title = "GET /deploy/{build} failed: entity not found";
            assert_eq!(old.0.message.as_deref(), Some(title));
        }
    }
}

#[test]
fn redacted_text_is_nowhere_in_an_event() {
    for path in ["/error", "/panic", "/body"] {
        let layer = WrapErrorLayer::new().redact(|text| text.replace(MARKER, "***"));
        let sent = format!("{:?}", events_for(path, layer).0);
        assert!(sent.contains("***") && !sent.contains(MARKER), "{sent}");
    }
}

#[test]
fn the_docs_give_this_recipe() {
    let docs = include_str!("../../../docs/sentry-opentelemetry.md");
    assert!(docs.contains(include_str!("recipe/mod.rs")));
}
