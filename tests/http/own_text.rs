//! The text of a 5xx that a handler wrote itself, with masking turned off.

use std::convert::Infallible;

use axum::body::Body;
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use fixtures::DbError;
use fixtures::web::{VERSIONS, request};
use futures::{StreamExt, stream};
use http::StatusCode;
use http_body_util::BodyExt;
use wrap_error::Phase;

use crate::{app, connect, get, recorded};

fn answer(content_type: &'static str, body: impl Into<Body>) -> Response {
    let headers = [("content-type", content_type)];
    (StatusCode::BAD_GATEWAY, headers, body.into()).into_response()
}

fn pieces() -> impl futures::Stream<Item = Result<&'static str, Infallible>> {
    stream::iter([Ok("shard "), Ok("7")])
}

#[tokio::test]
async fn it_is_reported_if_it_is_short_text_or_json_and_goes_out_as_without_us() {
    let cases: [(fn() -> Response, _); 8] = [
        (
            || answer("text/plain; charset=utf-8", "shard 7"),
            ": shard 7",
        ),
        (
            || answer("Application/JSON", r#"{"shard":7}"#),
            r#": {"shard":7}"#,
        ),
        (|| answer("application/vnd.api+json", "[7]"), ": [7]"),
        (
            || answer("text/plain", Body::from_stream(pieces())),
            ": shard 7",
        ),
        (|| answer("text/plain", &b"a\n\xff"[..]), ": a\\n\u{fffd}"),
        (|| answer("text/html", "<p>shard 7</p>"), ""),
        (|| answer("text/plain", "x".repeat(16 * 1024 + 1)), ""),
        (
            || {
                (
                    [("content-encoding", "gzip")],
                    answer("text/plain", "zipped"),
                )
                    .into_response()
            },
            "",
        ),
    ];
    for version in VERSIONS {
        for (make, text) in cases {
            let (router, (layer, recorder)) = (app(async move || make()), recorded());
            let mut bare = get(router.clone(), version).await;
            let mut wrapped = get(router.layer(layer.mask_server_errors(false)), version).await;
            assert_eq!(
                format!("{:#}", recorder.single()),
                format!("GET / failed: the service answered 502 Bad Gateway{text}")
            );
            for reply in [&mut bare, &mut wrapped] {
                reply.headers.remove("date");
            }
            assert_eq!((wrapped.headers, wrapped.body), (bare.headers, bare.body));
        }
    }
}

#[tokio::test]
async fn a_body_that_is_not_ready_or_has_no_end_delays_nothing() {
    let slow: fn() -> Body = || Body::from_stream(pieces().chain(stream::pending()));
    let endless: fn() -> Body = || Body::from_stream(pieces().chain(stream::repeat(Ok("7"))));
    for make in [slow, endless] {
        let (layer, recorder) = recorded();
        let router =
            app(async move || answer("text/plain", make())).layer(layer.mask_server_errors(false));
        let mut connection = connect(router, VERSIONS[0]).await;
        let mut body = connection
            .start(request("GET", "/"))
            .await
            .unwrap()
            .into_body();
        assert!(format!("{:#}", recorder.single()).ends_with("502 Bad Gateway"));
        let mut start = Vec::<u8>::new();
        while start.len() < 7 {
            start.extend(body.frame().await.unwrap().unwrap().into_data().unwrap());
        }
        assert!(start.starts_with(b"shard 7"));
    }
}

#[tokio::test]
async fn a_body_that_fails_while_it_is_read_still_aborts_the_transfer() {
    for version in VERSIONS {
        let (layer, recorder) = recorded();
        let body = || Body::from_stream(stream::iter([Ok(Bytes::from("shard")), Err(DbError)]));
        let router =
            app(async move || answer("text/plain", body())).layer(layer.mask_server_errors(false));
        let mut connection = connect(router, version).await;
        assert!(connection.try_send(request("GET", "/")).await.is_err());
        let [answered, aborted] = &recorder.errors()[..] else {
            panic!()
        };
        assert_eq!(
            (answered.phase(), aborted.phase()),
            (Phase::Call, Phase::Stream)
        );
        assert!(aborted.find::<DbError>().is_some());
    }
}
