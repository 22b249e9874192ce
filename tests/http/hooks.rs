//! `classify` and `render`.

use std::time::Duration;

use fixtures::log::Log;
use fixtures::web::VERSIONS;
use fixtures::{DbError, blow_up};
use http::{Response, StatusCode};
use tower::ServiceBuilder;
use wrap_error::http::{Problem, RequestInfo};

use crate::{app, fails, get, panics, recorded};

#[tokio::test]
async fn classify_maps_the_users_errors_and_leaves_the_rest() {
    for version in VERSIONS {
        let (layer, recorder) = recorded();
        let layer = layer.classify(|e| {
            let path = e.find::<DbError>().and(e.context::<RequestInfo>())?.path();
            Some(Problem::new(StatusCode::LOCKED).detail(path.to_owned()))
        });
        let problem = get(app(fails).layer(layer.clone()), version)
            .await
            .problem();
        assert!(problem["status"] == 423 && problem["detail"] == "/");
        let error = recorder.single();
        assert!(error.is_client_fault() && error.context() == Some(&StatusCode::LOCKED));
        assert_eq!(get(app(panics).layer(layer), version).await.status, 500);
    }
}

#[tokio::test]
async fn classify_goes_ahead_of_the_defaults() {
    let layer = recorded()
        .0
        .classify(|_| Some(Problem::new(StatusCode::IM_A_TEAPOT)));
    let timeout = ServiceBuilder::new()
        .layer(layer.clone())
        .timeout(Duration::ZERO);
    let routers = [
        app(std::future::pending::<()>).layer(timeout),
        app(async || Problem::new(StatusCode::GONE)).layer(layer),
    ];
    for router in routers {
        assert_eq!(get(router, VERSIONS[0]).await.problem()["status"], 418);
    }
}

#[tokio::test]
async fn render_replaces_the_format_but_not_the_status_or_the_true_length() {
    for version in VERSIONS {
        for router in [app(fails), app(panics)] {
            let (layer, recorder) = recorded();
            let layer = layer.render(|problem, e| {
                let head = Response::builder()
                    .header("content-type", "text/html")
                    .header("content-length", 1);
                head.body(format!("{} {}", problem.get_title(), e.id()).into())
                    .unwrap()
            });
            let reply = get(router.layer(layer), version).await;
            assert!(reply.status == 500 && reply.headers["content-type"] == "text/html");
            assert_eq!(
                reply.body,
                format!("Internal Server Error {}", recorder.single().id())
            );
        }
    }
}

#[tokio::test]
async fn hooks_that_panic_leave_the_default_answer() {
    let (log, (layer, recorder)) = (Log::start(), recorded());
    let layer = layer.classify(|_| blow_up()).render(|_, _| blow_up());
    let problem = get(app(fails).layer(layer), VERSIONS[0]).await.problem();
    assert_eq!(problem["error_id"], recorder.single().id().to_string());
    assert_eq!(log.contained(), ["the classify hook", "the render hook"]);
}
