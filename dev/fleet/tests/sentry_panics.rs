//! Sentry's own panic hook beside ours. Hooks are global, so each test has a process of its own.

use fixtures::process::alone;
use futures::FutureExt;
use sentry_core::ClientOptions;
use sentry_panic::PanicIntegration;
use tower::{Layer, ServiceExt, service_fn};
use tracing_subscriber::filter::LevelFilter;
use tracing_subscriber::prelude::*;
use wrap_error::WrapErrorLayer;

/// The type of each exception that Sentry is sent for three panics in a layer and one outside.
fn sent() -> Vec<String> {
    let sentry = sentry_tracing::ErrorLayer::new().with_filter(LevelFilter::ERROR);
    tracing_subscriber::registry().with(sentry).init();
    let run = || {
        wrap_error::install_panic_hook();
        let service = service_fn(async |()| -> Result<(), String> { panic!("no lines") });
        for _ in 0..3 {
            let call = WrapErrorLayer::new()
                .compact_logs(false)
                .layer(service)
                .oneshot(());
            assert!(call.now_or_never().unwrap().is_err());
        }
        assert!(std::panic::catch_unwind(|| panic!("outside")).is_err());
    };
    let options = ClientOptions::default().add_integration(PanicIntegration::new());
    let events = sentry_core::test::with_captured_events_options(run, options);
    events
        .iter()
        .map(|event| event.exception.last().unwrap().ty.clone())
        .collect()
}

#[test]
fn sentry_gets_each_panic_once() {
    alone(false, || {
        let sent = sent();
        assert_eq!(sent, ["Failure", "Failure", "Failure", "panic"]);
    });
}
