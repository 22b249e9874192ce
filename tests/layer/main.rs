//! The plain layer.

#![cfg(feature = "testing")]

mod blame;
mod cancellation;
mod channel;
mod hooks;
mod levels;
mod logging;
mod own_error;
mod redaction;
mod secrets;
mod stacks;
mod types;

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::task::{Context, Poll};

use fixtures::faulty::Faulty;
use fixtures::log::Log;
use fixtures::{DbError, MARKER, blow_up};
use futures::FutureExt;
use tower::{Layer, Service, ServiceExt, service_fn};
use wrap_error::testing::Recorder;
use wrap_error::{Error, Frame, WrapErrorLayer};

/// A layer that writes the full event, which has every text that a test may look for.
fn recorded() -> (WrapErrorLayer, Recorder) {
    let recorder = Recorder::new();
    let layer = WrapErrorLayer::with_callback(recorder.callback());
    (layer.compact_logs(false), recorder)
}

/// Calls a service that must fail.
async fn failure<S: Service<()>>(service: S) -> S::Error {
    service.oneshot(()).await.err().expect("the call succeeded")
}

#[tokio::test]
async fn every_failure_is_wrapped_called_back_and_logged_once() {
    for point in Faulty::BEFORE_RESPONSE {
        let (log, (layer, recorder)) = (Log::start(), recorded());
        let error = failure(layer.layer(point)).await;

        assert_eq!(error.phase().to_string(), point.phase());
        assert_eq!(error.is_panic(), point.panics());
        assert_eq!(error.find::<DbError>().is_some(), !point.panics());
        assert!(format!("{error:#}").contains(MARKER));
        assert_eq!(recorder.single().id(), error.id());
        assert_eq!(log.single()["error.id"], error.id().to_string());
    }
}

#[tokio::test]
async fn success_passes_unreported() {
    let (log, (layer, recorder)) = (Log::start(), recorded());
    let double = service_fn(async |n: u8| Ok::<_, DbError>(n * 2));
    assert_eq!(layer.layer(double).oneshot(4).await.unwrap(), 8);
    assert!(recorder.errors().is_empty() && log.events().is_empty());
}

#[tokio::test]
async fn the_last_name_counts_and_the_frame_is_where_the_layer_was_made() {
    let (layer, line) = (WrapErrorLayer::new(), line!());
    let named = [
        (layer.clone(), "service"),
        (
            layer.clone().name(String::from("owned")).name("literal"),
            "literal",
        ),
        (layer.name("literal").name(String::from("owned")), "owned"),
    ];
    for (layer, name) in named {
        let error = failure(layer.layer(Faulty::FutureError)).await;
        assert_eq!(error.to_string(), format!("{name} failed"));
        assert_eq!(error.frames().next().unwrap().location().line(), line);
    }
}

#[tokio::test]
async fn context_is_taken_before_the_call_and_found_by_type() {
    for point in [Faulty::CallPanic, Faulty::FutureError] {
        let inner = WrapErrorLayer::new()
            .context(|name: &String| name.len())
            .context(String::clone);
        let outer = WrapErrorLayer::new().context(|name: &String| name.to_uppercase());
        let service = outer.layer(inner.layer(point));
        let error = service.oneshot(String::from("ada")).await.err().unwrap();
        assert_eq!(error.context::<usize>(), Some(&3));
        assert_eq!(error.context::<String>().unwrap(), "ADA");
        assert_eq!(error.context::<u8>(), None);
    }
}

#[tokio::test]
async fn nested_layers_each_call_back_and_log_once_between_them() {
    let (log, (inner, first), (outer, second)) = (Log::start(), recorded(), recorded());
    let service = outer
        .name("outer")
        .layer(inner.name("inner").layer(Faulty::FuturePanic));
    let error = failure(service).await;

    assert_eq!(
        error.frames().map(Frame::operation).collect::<Vec<_>>(),
        ["inner", "outer"]
    );
    assert!(!first.single().was_reported() && second.single().was_reported());
    assert_eq!(first.single().id(), second.single().id());
    assert_eq!(log.single()["operation"], "inner");
}

#[tokio::test]
async fn into_error_gives_the_users_type() {
    #[derive(Debug, thiserror::Error)]
    #[error("mine")]
    struct Mine(#[from] Error);

    for point in Faulty::BEFORE_RESPONSE {
        let (layer, recorder) = recorded();
        let Mine(error) = failure(layer.into_error().layer(point)).await;
        assert_eq!(error.id(), recorder.single().id());
    }
}

#[tokio::test]
async fn without_catch_panics_the_payload_unwinds_and_errors_are_still_reported() {
    for point in Faulty::BEFORE_RESPONSE {
        let (layer, recorder) = recorded();
        let call = failure(
            layer
                .catch_panics(false)
                .report_cancelled(true)
                .layer(point),
        );
        let payload = std::panic::AssertUnwindSafe(call)
            .catch_unwind()
            .await
            .err();
        let payload = payload.map(|payload| *payload.downcast::<&str>().unwrap());
        assert_eq!(payload, point.panics().then_some(MARKER));
        assert_eq!(
            recorder.errors().len(),
            usize::from(!point.panics()),
            "{point:?}"
        );
    }
}

#[tokio::test]
async fn a_future_that_panicked_is_dropped_and_never_polled_again() {
    struct Panics(Arc<AtomicUsize>);

    impl Future for Panics {
        type Output = Result<(), DbError>;

        fn poll(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<Self::Output> {
            self.0.fetch_add(1, Ordering::SeqCst);
            blow_up()
        }
    }

    let polls = Arc::new(AtomicUsize::new(0));
    let mut service = WrapErrorLayer::new().layer(service_fn(Panics));
    let mut future = service.ready().await.unwrap().call(polls.clone());
    assert!((&mut future).await.unwrap_err().is_panic());
    assert_eq!(Arc::strong_count(&polls), 1);
    assert!(
        std::panic::AssertUnwindSafe(future)
            .catch_unwind()
            .await
            .is_err()
    );
    assert_eq!(polls.load(Ordering::SeqCst), 1);
}

#[test]
fn a_panic_in_call_is_reported_even_if_the_future_is_never_polled() {
    let (layer, recorder) = recorded();
    drop(
        layer
            .report_cancelled(true)
            .layer(Faulty::CallPanic)
            .call(()),
    );
    assert!(recorder.single().is_panic());
}
