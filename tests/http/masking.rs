//! Masking the server errors that a service writes itself, which is on by default.

use axum::Json;
use axum::body::Body;
use axum::response::{Html, IntoResponse, Response};
use fixtures::log::Log;
use fixtures::web::{VERSIONS, request};
use fixtures::{DbError, MARKER};
use http::StatusCode;
use wrap_error::http::Problem;
use wrap_error::{Error, WrapErrorLayer};

use crate::{app, connect, fails, get, recorded};

#[tokio::test]
async fn a_5xx_in_any_format_is_replaced_and_a_short_text_is_reported() {
    type Write = fn() -> Response;
    let bodies: [(Write, bool); 8] = [
        (|| MARKER.into_response(), true),
        (|| Html(MARKER).into_response(), true),
        (|| Json(MARKER).into_response(), true),
        (
            || ([("content-type", "application/problem+json")], MARKER).into_response(),
            true,
        ),
        (
            || [b"\xff", MARKER.as_bytes()].concat().into_response(),
            false,
        ),
        (
            || ([("content-encoding", "gzip")], MARKER).into_response(),
            false,
        ),
        (|| MARKER.repeat(9000).into_response(), false),
        (
            || Body::from_stream(futures::stream::iter([Ok::<_, String>(MARKER)])).into_response(),
            true,
        ),
    ];
    for version in VERSIONS {
        for (index, (body, is_reported)) in bodies.into_iter().enumerate() {
            let (log, (layer, recorder)) = (Log::start(), recorded());
            let router = app(move || async move {
                (StatusCode::BAD_GATEWAY, [("retry-after", "5")], body())
            });
            let reply = get(router.layer(layer), version).await;

            let error = recorder.single();
            assert_eq!(reply.problem()["error_id"], error.id().to_string());
            assert!(reply.status == 502 && reply.headers["retry-after"] == "5");
            assert!(
                !reply.mentions(MARKER) && !reply.mentions("gzip"),
                "case {index}"
            );
            assert_eq!(
                format!("{error:#}").contains(MARKER),
                is_reported,
                "case {index}"
            );
            assert_eq!(
                log.single().to_string().contains(MARKER),
                is_reported,
                "case {index}"
            );
        }
    }
}

#[tokio::test]
async fn it_keeps_the_carried_cause_also_around_a_layer_that_does_not_mask() {
    let (log, (layer, recorder)) = (Log::start(), recorded());
    let router = app(async || {
        (
            StatusCode::INTERNAL_SERVER_ERROR,
            Error::new(DbError),
            Html(MARKER),
        )
    })
    .layer(WrapErrorLayer::new().mask_server_errors(false).http())
    .layer(layer);
    let reply = get(router, VERSIONS[0]).await;
    crate::assert_one_hidden_failure(&reply, &recorder, &log);
    assert_eq!(recorder.single().find(), Some(&DbError));
}

#[tokio::test]
async fn what_a_middleware_makes_of_our_document_is_masked() {
    let reword = async |mut response: Response| {
        response.headers_mut().remove("content-type");
        response.map(|_| Body::from(MARKER))
    };
    let router = app(fails).layer(axum::middleware::map_response(reword));
    let reply = get(router.layer(recorded().0), VERSIONS[0]).await;
    assert!(reply.problem()["status"] == 500 && !reply.mentions(MARKER));
}

#[tokio::test]
async fn a_problem_a_classify_result_and_a_4xx_stay() {
    fn meant() -> Problem {
        Problem::new(StatusCode::SERVICE_UNAVAILABLE).detail("back at noon")
    }
    let masking = || WrapErrorLayer::new().http();
    let routers = [
        app(async || meant()).layer(masking()),
        app(fails).layer(masking().classify(|_| Some(meant()))),
        app(fails)
            .layer(recorded().0.classify(|_| Some(meant())))
            .layer(masking()),
        app((StatusCode::FORBIDDEN, "back at noon")).layer(masking()),
    ];
    for router in routers {
        assert!(get(router, VERSIONS[0]).await.mentions("back at noon"));
    }
}

#[tokio::test]
async fn a_head_request_gets_no_body() {
    let router = app((StatusCode::BAD_GATEWAY, Html(MARKER))).layer(recorded().0);
    let reply = connect(router, VERSIONS[1])
        .await
        .send(request("HEAD", "/"))
        .await;
    assert!(reply.status == 502 && reply.body.is_empty() && reply.mentions("problem+json"));
}

#[tokio::test]
async fn the_headers_that_describe_the_old_body_go_and_the_others_stay() {
    let of_body = [
        "content-disposition",
        "content-language",
        "content-location",
        "content-range",
        "content-digest",
        "etag",
        "last-modified",
    ];
    let others = [
        "content-security-policy",
        "x-request-id",
        "set-cookie",
        "vary",
    ];
    let router = app(async move || {
        let [old, kept] = [&of_body[..], &others].map(|names| {
            axum::response::AppendHeaders(Vec::from_iter(names.iter().map(|name| (*name, "x"))))
        });
        (StatusCode::BAD_GATEWAY, old, kept, MARKER).into_response()
    });
    let reply = get(router.layer(recorded().0), VERSIONS[0]).await;
    assert_eq!(
        of_body.map(|name| reply.headers.contains_key(name)),
        [false; 7]
    );
    assert_eq!(
        others.map(|name| reply.headers.contains_key(name)),
        [true; 4]
    );
}

#[tokio::test]
async fn a_masked_text_is_logged_beside_a_cause_unless_the_causes_say_the_same() {
    let cases = [
        (
            "no ledger.csv",
            "the service answered 500 Internal Server Error: no ledger.csv: saving: disk is full",
        ),
        ("saving: disk is full\n", "saving: disk is full"),
        ("disk is full", "saving: disk is full"),
        ("", "saving: disk is full"),
    ];
    for (body, causes) in cases {
        let (log, (layer, recorder)) = (Log::start(), recorded());
        let router = app(async move || {
            wrap_error::note_cause!(anyhow::anyhow!("disk is full").context("saving"));
            (StatusCode::INTERNAL_SERVER_ERROR, body)
        });
        let reply = get(router.layer(layer), VERSIONS[0]).await;
        assert!(reply.problem()["status"] == 500 && !reply.mentions("saving"));
        let expected = format!("GET / failed: {causes}");
        assert_eq!(log.single()["message"], expected);
        assert_eq!(format!("{:#}", recorder.single()), expected);
    }
}

#[tokio::test]
async fn a_slow_text_is_awaited_only_if_its_length_is_known() {
    use futures::{StreamExt, stream};

    let slow = || {
        stream::iter(["shard ", "7"]).then(async |piece| {
            tokio::task::yield_now().await;
            Ok::<_, String>(piece)
        })
    };
    let status = StatusCode::BAD_GATEWAY;
    let declared = async move || (status, [("content-length", "7")], Body::from_stream(slow()));
    let endless = async move || (status, Body::from_stream(slow().chain(stream::pending())));
    for (router, is_logged) in [(app(declared), true), (app(endless), false)] {
        let log = Log::start();
        let reply = get(router.layer(recorded().0), VERSIONS[0]).await;
        assert_eq!(reply.problem()["status"], 502);
        assert_eq!(log.single().to_string().contains("shard 7"), is_logged);
    }
}
