use fixtures::faulty::Faulty;
use fixtures::log::Log;
use futures::FutureExt;
use tower::{Layer, Service, ServiceExt};
use wrap_error::Phase;

use crate::recorded;

#[test]
fn a_dropped_future_is_not_reported_by_default() {
    let (log, (layer, recorder)) = (Log::start(), recorded());
    assert!(
        layer
            .layer(Faulty::FutureHangs)
            .oneshot(())
            .now_or_never()
            .is_none()
    );
    assert!(recorder.errors().is_empty() && log.events().is_empty());
}

#[test]
fn a_dropped_future_is_a_warning_with_its_context_whether_polled_or_not() {
    for polled in [false, true] {
        let (log, (layer, recorder)) = (Log::start(), recorded());
        let layer = layer.report_cancelled(true).context(|id: &u8| *id);
        let mut future = layer.layer(Faulty::FutureHangs).call(7);
        assert!(!polled || (&mut future).now_or_never().is_none());
        drop(future);

        let error = recorder.single();
        assert_eq!(
            (error.phase(), error.context::<u8>()),
            (Phase::Cancelled, Some(&7))
        );
        assert_eq!(log.single()["level"], "WARN");
    }
}

#[test]
fn a_finished_future_is_never_cancelled() {
    for (point, failures) in [(Faulty::Never, 0), (Faulty::FutureError, 1)] {
        let (layer, recorder) = recorded();
        assert!(
            layer
                .report_cancelled(true)
                .layer(point)
                .oneshot(())
                .now_or_never()
                .is_some()
        );
        assert_eq!(recorder.errors().len(), failures);
    }
}

#[test]
fn nested_layers_report_one_cancellation() {
    let (log, (layer, recorder)) = (Log::start(), recorded());
    let layer = layer.report_cancelled(true);
    drop(layer.layer(layer.layer(Faulty::FutureHangs)).call(()));
    let errors = recorder.errors();
    assert!(
        errors.len() == 2 && errors[0].id() == errors[1].id(),
        "{errors:?}"
    );
    log.single();
}
