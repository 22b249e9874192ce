//! What the manual says of other people's routers and layers.

use std::time::Duration;

use axum::Router;
use axum::routing::get;
use fixtures::DbError;
use fixtures::log::Log;
use fixtures::web::VERSIONS;
use http::StatusCode;
use tower::Layer;
use tower_http::timeout::TimeoutLayer;
use wrap_error::{Error, WrapErrorLayer};

use crate::connect;

#[tokio::test]
async fn under_nest_service_only_a_layer_of_its_own_knows_more_than_the_method() {
    let (layer, fail) = (
        WrapErrorLayer::new().http(),
        get(async || Error::new(DbError)),
    );
    let users = Router::new().route("/users/{id}", fail.clone());
    let app = Router::new()
        .nest_service("/bare", users.clone())
        .nest_service("/admin", users.layer(layer.clone()))
        .nest_service("/files", layer.clone().name("files").layer(fail))
        .layer(layer);
    let mut connection = connect(app, VERSIONS[0]).await;
    for (path, operation) in [
        ("/bare/users/7", "GET"),
        ("/admin/users/7", "GET /admin/users/{id}"),
        ("/files/a", "files"),
    ] {
        let log = Log::start();
        connection.get(path).await;
        assert_eq!(log.single()["operation"], operation);
    }
}

#[tokio::test]
async fn tower_https_timeout_is_reported_if_it_is_outside_or_answers_with_a_5xx() {
    let layer = WrapErrorLayer::new().http();
    let timeout = |status| TimeoutLayer::with_status_code(status, Duration::from_millis(1));
    let locked = || crate::app(std::future::pending::<()>);
    let (slow, away) = (StatusCode::REQUEST_TIMEOUT, StatusCode::SERVICE_UNAVAILABLE);
    let cases = [
        (
            locked().layer(timeout(slow)).layer(layer.clone()),
            slow,
            None,
        ),
        (
            locked().layer(layer.clone()).layer(timeout(slow)),
            slow,
            Some(("WARN", "cancelled")),
        ),
        (
            locked().layer(timeout(away)).layer(layer),
            away,
            Some(("ERROR", "503")),
        ),
    ];
    for (app, status, expected) in cases {
        let log = Log::start();
        assert_eq!(crate::get(app, VERSIONS[0]).await.status, status);
        let events = log.events();
        let text = |name| events[0][name].as_str().unwrap();
        assert_eq!(
            (!events.is_empty()).then(|| (text("level"), text("error.type"))),
            expected
        );
    }
}

#[tokio::test]
async fn trace_layers_own_span_puts_the_query_into_the_event_and_the_recipes_does_not() {
    use tower_http::trace::{DefaultMakeSpan, TraceLayer};

    let trace = || TraceLayer::new_for_http().on_failure(());
    let app = Router::new()
        .route("/reset/{code}", get(crate::fails))
        .layer(WrapErrorLayer::new().http());
    let default = DefaultMakeSpan::new().level(tracing::Level::INFO);
    let recipe = |request: &axum::extract::Request| {
        let route = request
            .extensions()
            .get()
            .map(axum::extract::MatchedPath::as_str);
        tracing::info_span!("request", method = %request.method(), route)
    };
    let apps = [
        (app.clone().layer(trace().make_span_with(default)), true),
        (app.layer(trace().make_span_with(recipe)), false),
    ];
    for (app, has_query) in apps {
        let log = Log::start();
        connect(app, VERSIONS[0])
            .await
            .get("/reset/Zm9v?email=ann")
            .await;
        let span = log.single()["span"].to_string();
        assert_eq!(
            ["Zm9v", "email=ann"].map(|text| span.contains(text)),
            [has_query; 2]
        );
        assert!(span.contains("GET") && span.contains("/reset/"), "{span}");
    }
}
