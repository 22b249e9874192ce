//! `Problem::header`.

use fixtures::log::Log;
use fixtures::web::VERSIONS;
use http::header::WWW_AUTHENTICATE;
use http::{HeaderValue, Response, StatusCode};
use wrap_error::http::Problem;

use crate::{app, fails, get, panics, recorded};

fn challenge() -> Problem {
    Problem::new(StatusCode::UNAUTHORIZED)
        .header(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"))
        .header(WWW_AUTHENTICATE, HeaderValue::from_static("Basic"))
}

#[tokio::test]
async fn they_go_out_once_with_or_without_a_layer_or_a_renderer() {
    let layer = || recorded().0;
    let refuses = || app(async || challenge());
    let routers = [
        refuses(),
        refuses().layer(layer()).layer(layer()),
        refuses().layer(layer().render(|_, _| Response::new("no".into()))),
        refuses().layer(layer().classify(|_| Some(challenge()))),
        app(fails).layer(layer().classify(|_| Some(challenge()))),
        app(panics).layer(layer().classify(|_| Some(challenge()))),
    ];
    for router in routers {
        let reply = get(router, VERSIONS[0]).await;
        let values: Vec<_> = reply.headers.get_all(WWW_AUTHENTICATE).iter().collect();
        assert_eq!(values, ["Bearer", "Basic"]);
    }
}

#[tokio::test]
async fn they_go_with_a_problem_that_classify_overrules() {
    let layer = recorded()
        .0
        .classify(|_| Some(Problem::new(StatusCode::NOT_FOUND)));
    let reply = get(
        app(async || ([("x-own", "1")], challenge())).layer(layer),
        VERSIONS[0],
    )
    .await;
    assert!(reply.headers["x-own"] == "1" && !reply.headers.contains_key(WWW_AUTHENTICATE));
}

#[tokio::test]
async fn none_displaces_what_frames_the_answer_and_the_log_says_so() {
    const NAMES: [&str; 5] = [
        "content-type",
        "content-length",
        "content-encoding",
        "transfer-encoding",
        "grpc-status",
    ];
    for version in VERSIONS {
        let log = Log::start();
        let router = app(async || {
            let add =
                |problem: Problem, name: &str| problem.header(name.parse().unwrap(), 0.into());
            NAMES.into_iter().fold(challenge(), add)
        });
        let reply = get(router.layer(recorded().0), version).await;
        assert_eq!(reply.problem()["status"], 401);
        assert!(
            reply.headers.values().all(|value| value != "0"),
            "{reply:?}"
        );
        assert!(
            NAMES
                .iter()
                .all(|name| log.text().contains(&format!("can't set {name}")))
        );
    }
}

#[test]
fn a_problem_stays_below_what_clippy_calls_a_large_error() {
    assert!(size_of::<Problem>() < 128);
}
