//! Users' code that misbehaves while a failure is being handled.

use std::sync::{Arc, Mutex, OnceLock};

use fixtures::faulty::Faulty;
use fixtures::log::Log;
use fixtures::{DbError, OnDrop, blow_up};
use futures::FutureExt;
use tower::{Layer, ServiceExt, service_fn};
use wrap_error::testing::Recorder;
use wrap_error::{Error, WrapError, WrapErrorLayer};

use crate::{failure, recorded};

#[tokio::test]
async fn a_callback_that_panics_loses_nothing_and_is_called_again() {
    let (log, (outer, recorder)) = (Log::start(), recorded());
    let service =
        outer.layer(WrapErrorLayer::with_callback(|_| blow_up()).layer(Faulty::FutureError));
    for _ in 0..2 {
        assert_eq!(failure(service.clone()).await.find(), Some(&DbError));
    }
    assert_eq!(recorder.errors().len(), 2);
    assert_eq!(log.contained(), ["the callback", "the callback"]);
    assert_eq!(log.events().len(), 4);
}

#[tokio::test]
async fn a_callback_may_call_its_own_service_which_fails_too() {
    static SERVICE: OnceLock<WrapError<Faulty>> = OnceLock::new();

    let recorder = Recorder::new();
    let (record, seen) = (recorder.callback(), recorder.clone());
    let layer = WrapErrorLayer::with_callback(move |e| {
        record(e);
        if seen.errors().len() == 1 {
            failure(SERVICE.get().unwrap().clone())
                .now_or_never()
                .unwrap();
        }
    });
    let error = failure(
        SERVICE
            .get_or_init(|| layer.layer(Faulty::FutureError))
            .clone(),
    )
    .await;
    let ids: Vec<_> = recorder.errors().iter().map(Error::id).collect();
    assert!(
        ids.len() == 2 && ids[0] == error.id() && ids[1] != error.id(),
        "{ids:?}"
    );
}

#[tokio::test]
async fn the_callback_runs_after_the_inner_future_is_dropped() {
    let order = Arc::new(Mutex::new(Vec::new()));
    let (in_callback, in_future) = (order.clone(), order.clone());
    let layer =
        WrapErrorLayer::with_callback(move |_| in_callback.lock().unwrap().push("callback"));
    let service = service_fn(|()| {
        let guard = OnDrop(|| in_future.lock().unwrap().push("dropped"));
        std::future::poll_fn(move |_| {
            let _held = &guard;
            std::task::Poll::Ready(Err::<(), _>(DbError))
        })
    });
    failure(layer.layer(service)).await;
    assert_eq!(*order.lock().unwrap(), ["dropped", "callback"]);
}

#[tokio::test]
async fn a_context_hook_that_panics_costs_only_its_value() {
    let log = Log::start();
    let layer = WrapErrorLayer::new()
        .context(|()| 1_u8)
        .context(|()| blow_up::<u16>());
    assert!(layer.layer(Faulty::Never).oneshot(()).await.is_ok());
    let error = failure(layer.layer(Faulty::FutureError)).await;
    assert_eq!(
        (error.context::<u8>(), error.context::<u16>()),
        (Some(&1), None)
    );
    assert_eq!(log.contained(), ["the context hook", "the context hook"]);
}

#[tokio::test]
async fn a_payload_whose_drop_panics_is_contained() {
    struct Bomb;

    impl Drop for Bomb {
        fn drop(&mut self) {
            std::panic::panic_any(Bomb);
        }
    }

    let log = Log::start();
    let service = service_fn(async |()| -> Result<(), DbError> { std::panic::panic_any(Bomb) });
    assert!(
        failure(WrapErrorLayer::new().layer(service))
            .await
            .is_panic()
    );
    assert_eq!(log.contained(), ["a panic payload's Drop"]);
}

#[tokio::test]
async fn a_failed_future_whose_drop_panics_keeps_its_error() {
    let log = Log::start();
    let service = service_fn(|()| {
        let bomb = OnDrop(blow_up);
        std::future::poll_fn(move |_| {
            let _held = &bomb;
            std::task::Poll::Ready(Err::<(), _>(DbError))
        })
    });
    assert_eq!(
        failure(WrapErrorLayer::new().layer(service)).await.find(),
        Some(&DbError)
    );
    assert_eq!(log.contained().len(), 1);
}
