//! An outage at full size, and the counters. Each test has a process of its own, with one recorder.

#![cfg(all(
    feature = "axum",
    feature = "macros",
    feature = "metrics",
    feature = "registry",
    feature = "tonic"
))]

mod counters;
mod flood;

use std::sync::atomic::{AtomicU64, Ordering};

use futures::FutureExt;
use http::{Request, Response};
use metrics_exporter_prometheus::{PrometheusBuilder, PrometheusHandle};
use tower::{BoxError, Service, ServiceExt};
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::filter::LevelFilter;
use tracing_subscriber::layer::Context;
use tracing_subscriber::prelude::*;

static ERROR_EVENTS: AtomicU64 = AtomicU64::new(0);

struct CountErrors;

impl<S: Subscriber> tracing_subscriber::Layer<S> for CountErrors {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        ERROR_EVENTS.fetch_add(
            u64::from(*event.metadata().level() == Level::ERROR),
            Ordering::Relaxed,
        );
    }
}

struct Metrics(PrometheusHandle);

impl Metrics {
    /// Also starts to count the ERROR events.
    fn install() -> Self {
        tracing_subscriber::registry()
            .with(LevelFilter::INFO)
            .with(CountErrors)
            .init();
        Self(PrometheusBuilder::new().install_recorder().unwrap())
    }

    /// The labels and the value of each of a counter's series, in order.
    fn series(&self, counter: &str) -> Vec<String> {
        let text = self.0.render();
        let mut series: Vec<_> = text
            .lines()
            .filter_map(|line| line.strip_prefix(counter))
            .map(String::from)
            .collect();
        series.sort();
        series
    }

    fn failures(&self) -> Vec<String> {
        self.series("wrap_error_failures_total")
    }
}

fn series(operation: &str, error_type: &str, fault: &str, count: u64) -> String {
    format!(r#"{{operation="{operation}",error_type="{error_type}",fault="{fault}"}} {count}"#)
}

fn call<S: Service<R>, R>(service: S, request: R) {
    service
        .oneshot(request)
        .now_or_never()
        .expect("ready at once")
        .ok();
}

fn failing<E: Into<BoxError>>(
    error: impl Fn(&Request<()>) -> E + Clone,
) -> impl Service<Request<()>, Response = Response<String>, Error = E> + Clone {
    tower::service_fn(move |request| std::future::ready(Err(error(&request))))
}
