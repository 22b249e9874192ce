//! A path parameter with a secret's name, in every spelling that an error may quote.

use axum::Router;
use axum::extract::{OriginalUri, Path};
use axum::routing::get;
use fixtures::log::Log;
use fixtures::web::VERSIONS;
use wrap_error::{Error, WrapErrorLayer};

use crate::connect;

async fn quotes(Path(value): Path<String>, OriginalUri(uri): OriginalUri) -> Error {
    let error = anyhow::anyhow!("no invite {value}").context(format!("opening {value:?}"));
    Error::new(error.context(format!("at {uri}")))
}

#[tokio::test]
async fn it_is_in_no_field_and_the_rest_of_the_text_stays() {
    let long = |length: usize| format!("/invite/{}", "Q7Zabcdefg".repeat(length / 10));
    let cases = [
        ("/invite/{token}", "/invite/Q7Z".into(), "/invite/***"),
        (
            "/invite/{token}",
            "/invite/Q7Z%3D%22%20Q7Z%0A".into(),
            "/invite/***",
        ),
        (
            "/invite/v{token}/x",
            "/invite/vQ7Z/x".into(),
            "/invite/v***/x",
        ),
        ("/bot{api_key}/x", "/botQ7Zabcdefg/x".into(), "/bot***/x"),
        (
            "/invite/{*token}",
            "/invite/Q7Za/Q7Zb%2F/Q7Zc".into(),
            "/invite/***",
        ),
        ("/invite/{token}", long(2_000), "/invite/***"),
        ("/invite/{token}", long(30_000), "/invite/***"),
    ];
    for (route, path, masked) in cases {
        let log = Log::start();
        let layer = WrapErrorLayer::new().compact_logs(false).http();
        let router = Router::new().route(route, get(quotes)).layer(layer);
        connect(router, VERSIONS[0]).await.get(&path).await;
        let event = log.single();
        assert!(!log.text().contains("Q7Z"), "{event}");
        assert_eq!(event["url.path"], masked);
        let message = event["exception.message"].as_str().unwrap();
        assert!(
            path.len() > 20_000 || message.ends_with(r#": opening "***": no invite ***"#),
            "{message}"
        );
    }
}

#[tokio::test]
async fn any_other_parameter_stays() {
    let (log, layer) = (Log::start(), WrapErrorLayer::new().http());
    let router = Router::new()
        .route("/orders/{id}", get(quotes))
        .layer(layer);
    connect(router, VERSIONS[0]).await.get("/orders/Q7Z").await;
    assert!(log.text().contains("no invite Q7Z"));
}
