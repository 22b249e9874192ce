//! What is kept of a request, and what never is.

use axum::Router;
use axum::routing::any;
use fixtures::log::Log;
use fixtures::web::{VERSIONS, request};
use http::{HeaderValue, Request};
use serde_json::json;
use wrap_error::http::RequestInfo;

use crate::{app, connect, fails, recorded};

#[tokio::test]
async fn the_method_path_route_and_request_id_are_kept_and_no_secret_is() {
    for version in VERSIONS {
        let (log, (layer, recorder)) = (Log::start(), recorded());
        let layer = layer
            .compact_logs(false)
            .context(|request: &axum::extract::Request| request.version());
        let orders = Router::new().route("/orders/{id}", any(fails)).layer(layer);
        let request = Request::delete("/v1/orders/7?token=s3cret")
            .header("x-request-id", "abc")
            .header("authorization", "s3cret");
        let mut connection = connect(Router::new().nest("/v1", orders), version).await;
        let reply = connection.send(request.body("".into()).unwrap()).await;

        let error = recorder.single();
        let info = error.context::<RequestInfo>().unwrap();
        assert_eq!(
            (info.method().as_str(), info.path()),
            ("DELETE", "/v1/orders/7")
        );
        assert_eq!(
            (info.route(), info.request_id()),
            (Some("/v1/orders/{id}"), Some("abc"))
        );
        assert_eq!(
            (error.operation(), error.context()),
            ("DELETE /v1/orders/{id}", Some(&version))
        );

        let event = log.single();
        let fields = [
            ("http.request.method", json!("DELETE")),
            ("url.path", json!("/v1/orders/7")),
            ("http.route", json!("/v1/orders/{id}")),
            ("http.response.status_code", json!(500)),
            ("http.request.header.x-request-id", json!("abc")),
            ("error.type", json!("500")),
        ];
        for (name, value) in fields {
            assert_eq!(event[name], value, "{name}");
        }
        assert!(!format!("{error:?} {info:?} {reply:?} {}", log.text()).contains("s3cret"));
    }
}

#[tokio::test]
async fn without_a_route_the_operation_is_the_method() {
    let (layer, recorder) = recorded();
    connect(Router::new().fallback(fails).layer(layer), VERSIONS[0])
        .await
        .get("/any/7")
        .await;
    assert_eq!(recorder.single().operation(), "GET");
}

#[tokio::test]
async fn a_huge_or_binary_request_id_and_a_huge_path_are_cut() {
    let (log, (layer, recorder)) = (Log::start(), recorded());
    let mut request = request("GET", &format!("/{}", "p".repeat(30_000)));
    let id = [b"\xff\t", "é".repeat(100_000).as_bytes()].concat();
    request
        .headers_mut()
        .insert("x-request-id", HeaderValue::from_bytes(&id).unwrap());
    connect(app(()).fallback(fails).layer(layer), VERSIONS[0])
        .await
        .send(request)
        .await;

    let error = recorder.single();
    let info = error.context::<RequestInfo>().unwrap();
    assert_eq!(
        info.request_id().unwrap(),
        format!("\u{fffd}\t{}", "é".repeat(126))
    );
    assert_eq!(info.path().len(), 1024);
    assert!(log.single().to_string().len() < 3000);
}

#[tokio::test]
async fn a_made_up_method_is_other_in_the_operation() {
    for (method, operation) in [
        ("PATCH", "PATCH /"),
        ("BREW-8731", "_OTHER /"),
        ("get", "_OTHER /"),
    ] {
        let (log, (layer, recorder)) = (Log::start(), recorded());
        connect(app(fails).layer(layer.compact_logs(false)), VERSIONS[0])
            .await
            .send(request(method, "/"))
            .await;
        assert_eq!(recorder.single().operation(), operation);
        assert_eq!(
            log.single()["http.request.method"],
            operation[..operation.len() - 2]
        );
    }
}

#[tokio::test]
async fn the_default_event_has_the_route_and_no_path() {
    let (log, router) = (
        Log::start(),
        Router::new().route("/share/{code}", any(fails)),
    );
    let mut connection = connect(router.layer(recorded().0), VERSIONS[0]).await;
    connection.get("/share/Zm9vYmFy").await;
    let expected = format!("GET /share/{{code}} failed: {}", fixtures::DbError);
    assert!(log.single()["message"] == expected && !log.text().contains("Zm9v"));
}
