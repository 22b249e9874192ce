//! A body that disagrees with its `Content-Length`.

use axum::body::Body;
use fixtures::log::Log;
use fixtures::web::{VERSIONS, request};
use futures::stream;
use http::StatusCode;
use wrap_error::Phase;

use crate::{app, connect, recorded};

/// Nine bytes, in frames of four and five.
fn streamed() -> Body {
    Body::from_stream(stream::iter(["only", " this"].map(Ok::<_, String>)))
}

#[tokio::test]
async fn it_is_reported_once_and_the_client_sees_a_failure() {
    let bodies: [fn() -> Body; 2] = [streamed, || "only this".into()];
    for version in VERSIONS {
        for body in bodies {
            for (length, word) in [("100", "shorter"), ("6", "longer"), ("4", "longer")] {
                let (log, (layer, recorder)) = (Log::start(), recorded());
                let routes = app(async move || ([("content-length", length)], body()));
                let mut connection =
                    connect(routes.layer(recorded().0).layer(layer), version).await;
                let reply = connection.try_send(request("GET", "/")).await;
                assert!(!reply.is_ok_and(|reply| reply.status == 200), "{length}");

                let (error, event) = (recorder.single(), log.single());
                assert_eq!(
                    (error.phase(), error.is_client_fault()),
                    (Phase::Stream, false)
                );
                assert!(
                    event["level"] == "ERROR" && event.to_string().contains(word),
                    "{event}"
                );
            }
        }
    }
}

#[tokio::test]
async fn a_right_length_and_a_response_with_no_body_are_not() {
    let cases = [
        ("GET", StatusCode::OK, "9"),
        ("HEAD", StatusCode::OK, "100"),
        ("GET", StatusCode::NOT_MODIFIED, "100"),
    ];
    for version in VERSIONS {
        for (method, status, length) in cases {
            let (layer, recorder) = recorded();
            let body = move || {
                if length == "9" {
                    streamed()
                } else {
                    Body::empty()
                }
            };
            let routes = app(async move || (status, [("content-length", length)], body()));
            let mut connection = connect(routes.layer(layer.report_cancelled(true)), version).await;
            let response = connection.start(request(method, "/")).await.unwrap();
            assert_eq!(response.status(), status);
            let bytes = axum::body::to_bytes(Body::new(response.into_body()), 99).await;
            assert!(length != "9" || bytes.unwrap() == "only this");
            assert!(recorder.errors().is_empty(), "{method} {status}");
        }
    }
}
