//! `rewrite_plain_errors`.

use axum::body::Body;
use axum::extract::DefaultBodyLimit;
use axum::routing::post;
use axum::{Json, Router};
use fixtures::MARKER;
use fixtures::log::Log;
use fixtures::web::VERSIONS;
use http::{Request, StatusCode};
use serde_json::Value;

use crate::{app, assert_one_hidden_failure, connect, get, recorded};

#[tokio::test]
async fn rejections_keep_their_status_and_share_one_format_only_when_asked() {
    let cases = [
        ("POST", "application/json", "{", 400),
        ("POST", "text/plain", "{}", 415),
        ("POST", "application/json", "[1, 2, 3, 4, 5]", 413),
        ("PUT", "application/json", "{}", 405),
    ];
    for version in VERSIONS {
        for (method, content_type, body, status) in cases {
            let (layer, recorder) = recorded();
            let send = async |rewrite| {
                let router = Router::new()
                    .route("/", post(async |json: Json<Value>| json))
                    .layer(DefaultBodyLimit::max(8))
                    .layer(layer.clone().rewrite_plain_errors(rewrite));
                let request = Request::builder()
                    .method(method)
                    .header("content-type", content_type);
                connect(router, version)
                    .await
                    .send(request.body(body.into()).unwrap())
                    .await
            };
            let plain = send(false).await;
            assert!(
                plain.status == status
                    && !plain.mentions("problem+json")
                    && recorder.errors().is_empty()
            );

            let reply = send(true).await;
            let problem = reply.problem();
            assert_eq!(problem["status"], status);
            assert_eq!(problem["detail"].as_str().unwrap_or_default(), plain.body);
            assert_eq!(problem["error_id"], recorder.single().id().to_string());
            assert!(recorder.single().is_client_fault());
            assert_eq!(
                reply
                    .headers
                    .get("allow")
                    .is_some_and(|allow| allow == "POST"),
                status == 405
            );
        }
    }
}

#[tokio::test]
async fn the_text_of_a_5xx_goes_to_the_callback_alone_through_any_layers() {
    for version in VERSIONS {
        for nested in [false, true] {
            let (log, (layer, recorder)) = (Log::start(), recorded());
            let mut router = app((
                StatusCode::INTERNAL_SERVER_ERROR,
                [("retry-after", "5")],
                MARKER,
            ));
            if nested {
                router = router.layer(recorded().0);
            }
            let reply = get(router.layer(layer.rewrite_plain_errors(true)), version).await;
            assert!(reply.headers["retry-after"] == "5" && !reply.mentions(MARKER));
            assert!(format!("{:#}", recorder.single()).contains(MARKER));
            assert_eq!(reply.problem()["error_id"], log.single()["error.id"]);
            if !nested {
                assert_one_hidden_failure(&reply, &recorder, &log);
            }
        }
    }
}

#[tokio::test]
async fn a_body_that_is_not_short_plain_text_is_left_alone() {
    const BAD: StatusCode = StatusCode::BAD_REQUEST;
    let streamed = || Body::from_stream(futures::stream::iter([Ok::<_, String>("x")]));
    let cases = [
        (app((BAD, Json("x"))), 3),
        (app((BAD, [("content-encoding", "gzip")], "x")), 1),
        (app((BAD, "x".repeat(16 * 1024 + 1))), 16 * 1024 + 1),
        (
            app(move || async move { (BAD, [("content-type", "text/plain")], streamed()) }),
            1,
        ),
    ];
    for (router, length) in cases {
        let (layer, recorder) = recorded();
        let reply = get(router.layer(layer.rewrite_plain_errors(true)), VERSIONS[0]).await;
        assert_eq!((reply.status, reply.body.len()), (BAD, length));
        assert!(recorder.errors().is_empty());
    }
}

#[tokio::test]
async fn an_unknown_route_and_text_that_is_not_utf8_become_problems() {
    let router = app((
        StatusCode::BAD_REQUEST,
        [("content-type", "text/plain")],
        b"a\xff\"",
    ));
    let mut connection = connect(
        router.layer(recorded().0.rewrite_plain_errors(true)),
        VERSIONS[0],
    )
    .await;
    assert_eq!(connection.get("/").await.problem()["detail"], "a\u{fffd}\"");
    assert_eq!(
        connection.get("/nowhere").await.problem()["title"],
        "Not Found"
    );
}
