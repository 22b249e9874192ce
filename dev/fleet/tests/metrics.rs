//! The counters in a real recorder of each version of `metrics`.
//!
//! `.ci/package` has the feature `metrics-0-24` alone, which a workspace can't.

use fixtures::DbError;
use fixtures::process::alone;
use wrap_error::{Blame, WrapErrorLayer};

const SERIES: &str =
    r#"wrap_error_failures_total{operation="task",error_type="_OTHER",fault="client"} 2"#;

fn fail_twice() {
    wrap_error::register_metrics();
    let layer = WrapErrorLayer::new()
        .name("task")
        .blame(|_| Some(Blame::Client));
    for _ in 0..2 {
        layer.reporter().report(DbError);
    }
}

#[track_caller]
fn assert_counted(rendered: &str) {
    let is_described = rendered.contains("# HELP wrap_error_failures_total Failures");
    assert!(
        is_described && rendered.lines().any(|line| line == SERIES),
        "{rendered}"
    );
}

#[test]
fn a_recorder_on_0_24_gets_the_counters() {
    alone(false, || {
        let old = prometheus_0_24::PrometheusBuilder::new()
            .install_recorder()
            .unwrap();
        fail_twice();
        assert_counted(&old.render());
    });
}

#[test]
fn a_recorder_of_each_version_gets_them_at_once() {
    alone(false, || {
        let old = prometheus_0_24::PrometheusBuilder::new()
            .install_recorder()
            .unwrap();
        let new = metrics_exporter_prometheus::PrometheusBuilder::new()
            .install_recorder()
            .unwrap();
        fail_twice();
        assert_counted(&old.render());
        assert_counted(&new.render());
    });
}
