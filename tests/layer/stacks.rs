//! With tower's own middleware, above and below.

use std::future::{Ready, ready};
use std::time::Duration;

use fixtures::DbError;
use fixtures::faulty::Faulty;
use fixtures::log::Log;
use futures::FutureExt;
use tower::buffer::BufferLayer;
use tower::limit::ConcurrencyLimitLayer;
use tower::load_shed::{LoadShedLayer, error::Overloaded};
use tower::retry::{Policy, RetryLayer};
use tower::timeout::{TimeoutLayer, error::Elapsed};
use tower::{Layer, Service, ServiceExt};
use tower_test::mock;
use wrap_error::{Error, Phase, WrapErrorLayer};

use crate::{failure, recorded};

fn is_ready(service: &mut impl Service<()>) -> bool {
    service
        .ready()
        .now_or_never()
        .is_some_and(|result| result.is_ok())
}

#[tokio::test]
async fn backpressure_passes_through() {
    let (inner, mut handle) = mock::pair::<(), u8>();
    let mut service = WrapErrorLayer::new().layer(inner);
    handle.allow(0);
    assert!(!is_ready(&mut service));
    handle.allow(1);
    assert!(is_ready(&mut service));

    // The mock panics if it isn't the readied instance that is called.
    let response = service.call(());
    handle.next_request().await.unwrap().1.send_response(7);
    assert_eq!(response.await.unwrap(), 7);
}

#[tokio::test]
async fn a_concurrency_limit_holds_and_gets_its_permit_back() {
    async fn check(mut service: impl Service<(), Error = Error> + Clone, point: Faulty) {
        let mut other = service.clone();
        assert!(is_ready(&mut service));
        assert!(!is_ready(&mut other));
        assert_eq!(
            service.call(()).await.err().unwrap().is_panic(),
            point.panics()
        );
        assert!(is_ready(&mut other), "{point:?}");
    }
    for point in [Faulty::CallPanic, Faulty::FutureError, Faulty::FuturePanic] {
        let (ours, limit) = (WrapErrorLayer::new(), ConcurrencyLimitLayer::new(1));
        check(ours.layer(limit.layer(point)), point).await;
        check(limit.layer(ours.layer(point)), point).await;
    }
}

#[tokio::test]
async fn a_cause_is_found_through_a_buffer_below() {
    for point in [Faulty::ReadyError, Faulty::FutureError] {
        let error = failure(WrapErrorLayer::new().layer(BufferLayer::new(1).layer(point))).await;
        assert_eq!(error.find(), Some(&DbError));
    }
}

#[tokio::test]
async fn a_failure_crosses_a_buffer_above_as_one() {
    for point in Faulty::BEFORE_RESPONSE {
        let (log, (inner, recorder)) = (Log::start(), recorded());
        let buffered = BufferLayer::new(1).layer(inner.layer(point));
        let error = failure(WrapErrorLayer::new().layer(buffered)).await;
        assert_eq!(error.id(), recorder.single().id());
        assert_eq!(error.phase().to_string(), point.phase());
        assert_eq!(error.find::<DbError>().is_some(), !point.panics());
        log.single();
    }
}

#[tokio::test]
async fn a_full_buffer_holds_callers_back() {
    let (ours, buffer) = (WrapErrorLayer::new(), BufferLayer::<()>::new(1));
    let mut above = ours.layer(buffer.layer(Faulty::Never));
    assert!(is_ready(&mut above) && !is_ready(&mut above.clone()));
    let mut below = buffer.layer(ours.layer(Faulty::Never));
    assert!(is_ready(&mut below) && !is_ready(&mut below.clone()));
}

#[tokio::test]
async fn a_retry_is_one_failure_from_above_and_several_from_below() {
    #[derive(Clone)]
    struct Retries(u8);

    impl<T, E> Policy<(), T, E> for Retries {
        type Future = Ready<()>;

        fn retry(&mut self, (): &mut (), _: &mut Result<T, E>) -> Option<Ready<()>> {
            self.0 = self.0.checked_sub(1)?;
            Some(ready(()))
        }

        fn clone_request(&mut self, (): &()) -> Option<()> {
            Some(())
        }
    }

    let (retry, (ours, recorder)) = (RetryLayer::new(Retries(2)), recorded());
    let error = failure(ours.layer(retry.layer(Faulty::FutureError))).await;
    assert_eq!((error.find(), recorder.errors().len()), (Some(&DbError), 1));
    let error = failure(retry.layer(ours.layer(Faulty::FutureError))).await;
    assert_eq!((error.find(), recorder.errors().len()), (Some(&DbError), 4));
}

#[tokio::test(start_paused = true)]
async fn a_timeout_is_the_cause_from_above_and_a_cancellation_from_below() {
    let (timeout, (ours, recorder)) = (TimeoutLayer::new(Duration::from_secs(1)), recorded());
    let ours = ours.report_cancelled(true);
    let error = failure(ours.layer(timeout.layer(Faulty::FutureHangs))).await;
    assert!(error.find::<Elapsed>().is_some());
    assert!(
        failure(timeout.layer(ours.layer(Faulty::FutureHangs)))
            .await
            .is::<Elapsed>()
    );
    let phases: Vec<_> = recorder.errors().iter().map(Error::phase).collect();
    assert_eq!(phases, [Phase::Call, Phase::Cancelled]);

    let boxed = failure(timeout.layer(ours.layer(Faulty::FutureError))).await;
    assert_eq!(boxed.downcast::<Error>().unwrap().find(), Some(&DbError));
}

#[tokio::test]
async fn load_is_shed_on_either_side() {
    let (shed, (ours, recorder)) = (LoadShedLayer::new(), recorded());
    let full = ConcurrencyLimitLayer::new(0).layer(Faulty::Never);
    assert!(
        failure(shed.layer(ours.layer(full.clone())))
            .await
            .is::<Overloaded>()
    );
    assert!(recorder.errors().is_empty());
    assert!(
        failure(ours.layer(shed.layer(full)))
            .await
            .find::<Overloaded>()
            .is_some()
    );

    let boxed = failure(shed.layer(ours.layer(Faulty::FutureError))).await;
    assert_eq!(boxed.downcast::<Error>().unwrap().find(), Some(&DbError));
}

#[tokio::test]
async fn a_service_that_died_under_a_buffer_is_one_failure_for_the_layer_above() {
    let (log, (inner, first), (outer, second)) = (Log::start(), recorded(), recorded());
    let service = outer.layer(BufferLayer::new(1).layer(inner.layer(Faulty::ReadyError)));
    for _ in 0..3 {
        assert_eq!(failure(service.clone()).await.id(), first.single().id());
    }
    assert_eq!(second.single().id(), first.single().id());
    log.single();
}
