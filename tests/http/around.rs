//! What a handler or a middleware puts around an error's document.

use std::io;

use axum::Router;
use axum::body::{Body, to_bytes};
use axum::middleware::map_response;
use axum::response::{Html, IntoResponse, Response};
use fixtures::MARKER;
use fixtures::log::Log;
use fixtures::web::{VERSIONS, request};
use http::header::{CACHE_CONTROL, RETRY_AFTER};
use http::{HeaderValue, StatusCode};
use wrap_error::http::Problem;
use wrap_error::{Error, Result};

use crate::{app, assert_one_hidden_failure, connect, fails, get, recorded};

fn missing() -> Result<String> {
    Err(Problem::new(StatusCode::NOT_FOUND)
        .detail("No page <b>&c.")
        .extension("<i>", ["<u>"]))?
}

const OF_A_FILE: [(&str, &str); 9] = [
    ("content-type", "text/csv"),
    ("content-encoding", "gzip"),
    ("content-disposition", "attachment"),
    ("content-length", "9000"),
    ("cache-control", "public, max-age=31536000"),
    ("cdn-cache-control", "max-age=60"),
    ("etag", "\"v1\""),
    ("expires", "Thu, 01 Jan 2099 00:00:00 GMT"),
    ("location", "/files/7"),
];

#[tokio::test]
async fn the_status_and_the_headers_of_a_success_give_way_also_when_a_5xx_is_masked() {
    let own = async || {
        (
            StatusCode::INTERNAL_SERVER_ERROR,
            OF_A_FILE,
            [("x-own", "1")],
            MARKER,
        )
    };
    for version in VERSIONS {
        for status in [
            StatusCode::CREATED,
            StatusCode::NO_CONTENT,
            StatusCode::SEE_OTHER,
        ] {
            let (log, (layer, recorder)) = (Log::start(), recorded());
            let handler = async move || (status, OF_A_FILE, [("x-own", "1")], fails().await);
            let reply = get(app(handler).layer(layer), version).await;
            assert_one_hidden_failure(&reply, &recorder, &log);

            let masked = get(app(own).layer(recorded().0), version).await;
            for reply in [reply, masked] {
                let mut names: Vec<_> = reply.headers.keys().map(|name| name.as_str()).collect();
                names.sort_unstable();
                assert_eq!(names, ["content-length", "content-type", "date", "x-own"]);
            }
        }
    }
}

#[tokio::test]
async fn classify_and_render_apply_whatever_is_around_the_result() {
    let handler = async || (StatusCode::CREATED, Html(fails().await));
    for version in VERSIONS {
        let layer = recorded()
            .0
            .classify(|_| Some(Problem::new(StatusCode::GONE)));
        assert_eq!(
            get(app(handler).layer(layer.clone()), version)
                .await
                .problem()["status"],
            410
        );

        let rendering = layer.render(|_, _| http::Response::new("<b>".into()));
        let reply = get(app(handler).layer(rendering), version).await;
        assert!(
            reply.status == 410 && reply.body == "<b>" && !reply.mentions("html"),
            "{reply:?}"
        );
    }
}

#[tokio::test]
async fn a_clients_markup_stays_text_with_and_without_a_layer() {
    let page = app(async || Html(missing()));
    for version in VERSIONS {
        let bare = get(page.clone(), version).await;
        assert!(
            !bare.body.iter().any(|byte| b"<>&".contains(byte)),
            "{bare:?}"
        );
        let problem = get(page.clone().layer(recorded().0), version)
            .await
            .problem();
        assert!(problem["detail"] == "No page <b>&c." && problem["<i>"][0] == "<u>");

        let nested = Router::new()
            .nest_service("/a", page.clone())
            .layer(recorded().0);
        let head = connect(nested, version)
            .await
            .send(request("HEAD", "/a"))
            .await;
        assert_eq!(head.headers["content-type"], "application/problem+json");
    }
}

#[tokio::test]
async fn a_json_type_a_ban_on_storing_and_a_problems_own_headers_stay() {
    let cases = [
        ("no-store", Some("no-store")),
        ("no-cache", Some("no-cache")),
        ("private, max-age=60", Some("no-store")),
        ("Max-Age=60", None),
    ];
    for (around, expected) in cases {
        let headers = [
            ("content-type", "application/vnd.shop+json"),
            ("cache-control", around),
        ];
        let reply = get(
            app(async move || (headers, missing())).layer(recorded().0),
            VERSIONS[0],
        )
        .await;
        assert_eq!(reply.headers["content-type"], headers[0].1);
        assert_eq!(
            reply
                .headers
                .get(CACHE_CONTROL)
                .map(|value| value.to_str().unwrap()),
            expected
        );
    }
    let gone = async || {
        let problem = Problem::new(StatusCode::GONE).header(RETRY_AFTER, 30.into());
        let problem = problem.header(CACHE_CONTROL, HeaderValue::from_static("max-age=5"));
        (
            [(CACHE_CONTROL, "max-age=9000"), (RETRY_AFTER, "1")],
            problem,
        )
    };
    let reply = get(app(gone).layer(recorded().0), VERSIONS[0]).await;
    assert!(reply.headers[CACHE_CONTROL] == "max-age=5" && reply.headers[RETRY_AFTER] == "30");
}

#[tokio::test]
async fn a_body_that_a_middleware_replaced_stays_and_one_that_it_only_copied_is_ours() {
    let through = |change: fn(Vec<u8>) -> Body| {
        let middleware = move |response: Response| async move {
            let (head, body) = response.into_parts();
            Response::from_parts(head, change(to_bytes(body, 999).await.unwrap().into()))
        };
        let routes = app(async || Html(missing())).layer(map_response(middleware));
        get(routes.layer(recorded().0), VERSIONS[0])
    };
    let streamed = |bytes| Body::from_stream(futures::stream::iter([io::Result::Ok(bytes)]));
    for copy in [Body::from, streamed] {
        assert_eq!(through(copy).await.problem()["status"], 404);
    }
    let same_length = through(|bytes| bytes.to_ascii_uppercase().into()).await;
    assert!(same_length.mentions("NOT FOUND") && same_length.mentions("text/html"));
}

#[tokio::test]
async fn a_compressed_document_stays_unless_it_is_masked_or_has_the_status_of_a_success() {
    let compress = async |response: Response| {
        (
            [("content-encoding", "br")],
            response.map(|_| Body::from("zipped")),
        )
            .into_response()
    };
    let cases = [
        (app(async || missing()), 404, true),
        (app(fails), 500, false),
        (app(async || (StatusCode::CREATED, missing())), 404, false),
    ];
    for (routes, status, stays) in cases {
        let reply = get(
            routes.layer(map_response(compress)).layer(recorded().0),
            VERSIONS[0],
        )
        .await;
        let is_compressed = [
            reply.body == "zipped",
            reply.headers.contains_key("content-encoding"),
        ];
        assert_eq!((reply.status.as_u16(), is_compressed), (status, [stays; 2]));
    }
}

#[tokio::test]
async fn an_io_timeout_is_a_504() {
    let handler = async || Error::new(io::Error::from(io::ErrorKind::TimedOut));
    assert_eq!(
        get(app(handler).layer(recorded().0), VERSIONS[0])
            .await
            .status,
        504
    );
}
