//! The default answer to each kind of failure.

use std::time::Duration;

use axum::Json;
use axum::extract::rejection::{ExtensionRejection, JsonRejection};
use fixtures::faulty::Faulty;
use fixtures::log::Log;
use fixtures::web::VERSIONS;
use fixtures::{DbError, MARKER};
use http::StatusCode;
use serde_json::json;
use tower::ServiceBuilder;
use wrap_error::http::Problem;
use wrap_error::{Error, Result};

use crate::{app, fails, get, recorded};

#[tokio::test]
async fn a_timeout_is_a_504_and_overload_a_503() {
    for version in VERSIONS {
        let (layer, recorder) = recorded();
        let hangs = || app(std::future::pending::<()>);
        let ours = || ServiceBuilder::new().layer(layer.clone());
        let tokios = app(async || {
            let waiting = tokio::time::timeout(Duration::ZERO, std::future::pending::<()>());
            waiting
                .await
                .map_err(|e| Error::new(anyhow::Error::new(e).context("upstream")))
        });
        let cases = [
            (hangs().layer(ours().timeout(Duration::ZERO)), 504),
            (tokios.layer(ours()), 504),
            (hangs().layer(ours().load_shed().concurrency_limit(0)), 503),
        ];
        for (router, status) in cases {
            assert_eq!(get(router, version).await.problem()["status"], status);
        }
        assert_eq!(recorder.errors().len(), 3);
    }
}

#[tokio::test]
async fn a_problem_is_sent_as_it_is_however_it_is_returned() {
    fn problem() -> Problem {
        Problem::new(StatusCode::CONFLICT)
            .type_uri("/problems/stock")
            .title("Out of stock")
            .detail("\"2\" left\n")
            .extension("available", 1)
            .extension("available", json!([2]))
            .extension("status", "mine")
    }
    for version in VERSIONS {
        let routers = [
            app(async || problem()),
            app(async || -> Result<()> { Err(problem())? }),
            app(async || Error::new(anyhow::Error::new(problem()))),
        ];
        for router in routers {
            let (log, (layer, recorder)) = (Log::start(), recorded());
            let reply = get(router.layer(layer), version).await;
            let error = recorder.single();
            let expected = json!({
                "type": "/problems/stock", "title": "Out of stock", "detail": "\"2\" left\n",
                "status": 409, "error_id": error.id().to_string(),
                "available": [2], "ext_status": "mine",
            });
            assert_eq!(reply.problem(), expected);
            assert!(error.is_client_fault() && error.find::<Problem>().is_some());
            assert_eq!(log.single()["level"], "WARN");
        }
    }
}

#[tokio::test]
async fn a_problem_under_another_error_or_with_a_success_status_is_a_500() {
    let buried = app(async || {
        Error::new(anyhow::Error::new(Problem::new(StatusCode::GONE).detail(MARKER)).context("x"))
    });
    for router in [buried, app(async || Problem::new(StatusCode::OK))] {
        let reply = get(router.layer(recorded().0), VERSIONS[0]).await;
        assert!(reply.problem()["status"] == 500 && !reply.mentions(MARKER));
    }
}

#[tokio::test]
async fn a_rejection_keeps_its_status_and_a_4xx_its_text() {
    for version in VERSIONS {
        let (layer, recorder) = recorded();
        let json = app(async |body: Result<Json<u8>, JsonRejection>| body.map_err(Error::new));
        let problem = get(json.layer(layer.clone()), version).await.problem();
        assert_eq!(problem["status"], 415);
        assert_eq!(
            problem["detail"],
            recorder
                .single()
                .find::<JsonRejection>()
                .unwrap()
                .body_text()
        );

        type Missing = Result<axum::Extension<u8>, ExtensionRejection>;
        let extension = app(async |missing: Missing| missing.map(drop).map_err(Error::new));
        let problem = get(extension.layer(layer), version).await.problem();
        assert_eq!(
            (&problem["status"], problem.get("detail")),
            (&json!(500), None)
        );
    }
}

#[tokio::test]
async fn unmasked_a_handlers_own_5xx_is_reported_and_untouched() {
    for version in VERSIONS {
        let (log, (layer, recorder)) = (Log::start(), recorded());
        let own = app(async || (StatusCode::BAD_GATEWAY, [("x-own", "1")], "my words"));
        let reply = get(own.layer(layer.mask_server_errors(false)), version).await;
        assert_eq!(
            (reply.status.as_u16(), &*reply.body),
            (502, &b"my words"[..])
        );
        assert_eq!(
            (&reply.headers["x-own"], &reply.headers["content-length"]),
            (&1.into(), &8.into())
        );
        assert_eq!(recorder.single().context(), Some(&StatusCode::BAD_GATEWAY));
        assert_eq!(log.single()["error.type"], "502");
    }
}

#[tokio::test]
async fn any_other_response_is_untouched_and_unreported() {
    for version in VERSIONS {
        for status in [
            StatusCode::OK,
            StatusCode::NO_CONTENT,
            StatusCode::FOUND,
            StatusCode::NOT_FOUND,
        ] {
            let (log, (layer, recorder)) = (Log::start(), recorded());
            let text = if status == 204 { "" } else { "as it was" };
            let router = app(move || async move { (status, [("date", "fixed")], text) });
            let bare = get(router.clone(), version).await;
            let wrapped = get(router.layer(layer.report_cancelled(true)), version).await;
            assert_eq!(
                (bare.status, bare.headers, bare.body),
                (wrapped.status, wrapped.headers, wrapped.body)
            );
            assert!(recorder.errors().is_empty() && log.events().is_empty());
        }
    }
}

#[tokio::test]
async fn a_status_put_on_an_error_is_the_documents_too() {
    let (layer, recorder) = recorded();
    let router = app(async || (StatusCode::FORBIDDEN, [("x-own", "1")], Error::new(DbError)));
    let reply = get(router.layer(layer), VERSIONS[0]).await;
    assert_eq!(reply.problem()["title"], "Forbidden");
    assert!(reply.headers["x-own"] == "1" && recorder.single().is_client_fault());
}

#[tokio::test]
async fn without_a_layer_an_error_is_still_a_safe_problem() {
    for version in VERSIONS {
        let reply = get(app(fails), version).await;
        assert_eq!(reply.problem()["error_id"].as_str().unwrap().len(), 16);
        assert!(reply.status == 500 && !reply.mentions(MARKER));
    }
}

#[tokio::test]
async fn one_line_reports_all_eight_failure_points() {
    let (layer, recorder) = recorded();
    let points = Faulty::FAILURES;
    for &point in &points {
        let address = fixtures::web::serve_hyper(tower::Layer::layer(&layer, point)).await;
        let mut connection = fixtures::web::Connection::open(address, VERSIONS[1]).await;
        drop(
            connection
                .try_send(fixtures::web::request("GET", "/"))
                .await,
        );
    }
    let seen: Vec<_> = recorder
        .errors()
        .iter()
        .map(|e| (e.phase().to_string(), e.is_panic()))
        .collect();
    let expected: Vec<_> = points
        .iter()
        .map(|p| (p.phase().to_owned(), p.panics()))
        .collect();
    assert_eq!(seen, expected);
}
