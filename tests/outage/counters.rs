use fixtures::DbError;
use fixtures::faulty::Faulty;
use fixtures::process::alone;
use http::{Request, StatusCode};
use tonic::Status;
use tower::load_shed::error::Overloaded;
use tower::{BoxError, Layer};
use wrap_error::http::Problem;
use wrap_error::{Result, WrapErrorLayer, wrap_error};

use crate::{Metrics, call, failing, series};

#[test]
fn a_failure_is_counted_once_by_the_innermost_layer_logged_or_not() {
    alone(false, || {
        let metrics = Metrics::install();
        let named = |name| WrapErrorLayer::new().name(name);
        let mut dead = named("outer")
            .http()
            .layer(named("dead").http().layer(Faulty::ReadyError));
        for _ in 0..3 {
            let quiet = named("quiet")
                .log_level(|_| None)
                .http()
                .layer(Faulty::FuturePanic);
            call(named("outer").http().layer(quiet), Request::new(()));
            call(&mut dead, Request::new(()));
        }
        named("task").reporter().report(DbError);
        let expected = [
            series("dead", "500", "server", 1),
            series("quiet", "panic", "server", 3),
            series("task", "_OTHER", "server", 1),
        ];
        assert_eq!(metrics.failures(), expected);
    });
}

#[test]
fn the_fault_follows_the_verdict_in_a_plain_layer_too() {
    alone(false, || {
        let metrics = Metrics::install();
        type Fail = fn() -> BoxError;
        let cases: [(_, Fail, _); 3] = [
            (
                "problem",
                || Problem::new(StatusCode::NOT_FOUND).into(),
                [
                    ("_OTHER", "client"),
                    ("404", "client"),
                    ("NOT_FOUND", "client"),
                ],
            ),
            (
                "status",
                || Status::not_found("").into(),
                [
                    ("_OTHER", "client"),
                    ("500", "server"),
                    ("NOT_FOUND", "client"),
                ],
            ),
            (
                "shed",
                || Overloaded::new().into(),
                [
                    ("_OTHER", "server"),
                    ("503", "server"),
                    ("RESOURCE_EXHAUSTED", "server"),
                ],
            ),
        ];
        let mut expected = Vec::new();
        for (name, fail, labels) in cases {
            let (layer, inner) = (WrapErrorLayer::new().name(name), failing(move |_| fail()));
            call(layer.layer(inner.clone()), Request::new(()));
            call(layer.clone().http().layer(inner.clone()), Request::new(()));
            call(layer.grpc().layer(inner), Request::new(()));
            expected.extend(labels.map(|(error_type, fault)| series(name, error_type, fault, 1)));
        }
        expected.sort();
        assert_eq!(metrics.failures(), expected);
    });
}

#[test]
fn each_function_starts_at_zero_and_counts_its_failing_calls() {
    #[wrap_error(name = "inner", keep = true)]
    fn inner(text: &str) -> anyhow::Result<u8> {
        Ok(text.parse()?)
    }
    #[wrap_error(name = "outer")]
    fn outer(text: &str) -> Result<u8> {
        Ok(100 / inner(text)?)
    }
    alone(false, || {
        let metrics = Metrics::install();
        let functions = || metrics.series("wrap_error_function_failures_total");
        wrap_error::register_metrics();
        assert_eq!(
            functions(),
            [r#"{operation="inner"} 0"#, r#"{operation="outer"} 0"#]
        );
        assert_eq!(
            ["x", "0", "1"].map(|text| outer(text).is_ok()),
            [false, false, true]
        );
        assert_eq!(
            functions(),
            [r#"{operation="inner"} 1"#, r#"{operation="outer"} 2"#]
        );
        assert!(metrics.failures().is_empty());
    });
}

#[test]
fn a_client_that_uses_up_the_operations_leaves_the_server_its_own() {
    alone(false, || {
        let metrics = Metrics::install();
        let layer = WrapErrorLayer::new().grpc();
        let request = |n| Request::post(format!("/a.B/M{n}")).body(()).unwrap();
        (0..2000).for_each(|n| {
            call(
                layer.layer(failing(|_| Status::unauthenticated(""))),
                request(n),
            )
        });
        call(layer.layer(Faulty::FutureError), request(5000));

        let failures = metrics.failures();
        assert_eq!(failures.len(), 1024 + 2);
        assert!(failures.contains(&series("_OTHER", "UNAUTHENTICATED", "client", 2000 - 1024)));
        assert!(failures.contains(&series("a.B/M5000", "INTERNAL", "server", 1)));
    });
}
