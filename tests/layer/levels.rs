//! `log_level`, `throttle_logs` and `throttled`, in a layer. The clock is tested beside the throttle.

use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use fixtures::faulty::Faulty;
use fixtures::log::{Log, with_levels_down_to_trace};
use fixtures::{DbError, blow_up};
use tower::Layer;
use tracing::Level;
use wrap_error::{Reporter, WrapErrorLayer, throttled};

use crate::{failure, recorded};

const HOUR: Duration = Duration::from_secs(3600);

fn levels(log: &Log) -> Vec<String> {
    log.events()
        .iter()
        .map(|event| event["level"].as_str().unwrap().into())
        .collect()
}

#[tokio::test]
async fn the_hook_chooses_any_level() {
    for level in [
        Level::ERROR,
        Level::WARN,
        Level::INFO,
        Level::DEBUG,
        Level::TRACE,
    ] {
        let (log, _all) = (Log::start(), with_levels_down_to_trace());
        failure(
            WrapErrorLayer::new()
                .log_level(move |_| Some(level))
                .layer(Faulty::FutureError),
        )
        .await;
        assert_eq!(levels(&log), [level.as_str()]);
    }
}

#[tokio::test]
async fn none_leaves_the_failure_to_a_layer_further_out_and_still_calls_back() {
    let (log, (inner, recorder)) = (Log::start(), recorded());
    let quiet = inner.log_level(|_| None).layer(Faulty::FutureError);
    failure(quiet.clone()).await;
    assert!(log.events().is_empty() && recorder.errors().len() == 1);
    failure(WrapErrorLayer::new().name("outer").layer(quiet)).await;
    assert_eq!(log.single()["operation"], "outer");
}

#[tokio::test]
async fn a_hook_that_panics_leaves_the_usual_level() {
    let log = Log::start();
    failure(
        WrapErrorLayer::new()
            .log_level(|_| blow_up())
            .layer(Faulty::FutureError),
    )
    .await;
    assert_eq!(log.contained(), ["the log_level hook"]);
    assert!(log.events()[1]["level"] == "ERROR" && log.events()[1]["operation"] == "service");
}

#[tokio::test]
async fn a_skipped_event_drops_to_debug_for_all_layers_and_the_callback_gets_it() {
    let (log, _all, (layer, recorder)) = (Log::start(), with_levels_down_to_trace(), recorded());
    let layer = layer.throttle_logs(2, HOUR);
    for _ in 0..3 {
        failure(WrapErrorLayer::new().layer(layer.layer(Faulty::FutureError))).await;
    }
    failure(layer.layer(Faulty::FuturePanic)).await;
    assert_eq!(levels(&log), ["ERROR", "ERROR", "DEBUG", "ERROR"]);
    assert_eq!(
        log.events()[2]["error.id"],
        recorder.errors()[2].id().to_string()
    );
}

#[test]
fn the_next_to_pass_tells_the_log_and_the_callback_how_many_were_skipped() {
    let (log, told) = (Log::start(), Arc::new(Mutex::new(Vec::new())));
    let (sink, period) = (told.clone(), Duration::from_millis(20));
    let page = throttled(1, period, move |_, skipped| {
        sink.lock().unwrap().push(skipped)
    });
    let reporter = WrapErrorLayer::with_callback(page)
        .throttle_logs(1, period)
        .reporter();
    // However the periods fall, the last failure comes after one, and finds all others told of.
    for wait in [0, 0, 0, 0, 1] {
        std::thread::sleep(period * wait);
        reporter.report(DbError);
    }
    let logged = log
        .events()
        .into_iter()
        .map(|event| event["error.skipped"].as_u64().unwrap_or(0));
    for skipped in [logged.collect::<Vec<_>>(), told.lock().unwrap().clone()] {
        assert_eq!(skipped.iter().map(|n| 1 + n).sum::<u64>(), 5);
    }
}

#[test]
fn no_lock_is_held_while_a_hook_or_the_subscriber_runs() {
    static REPORTER: OnceLock<Reporter> = OnceLock::new();
    fn report_from(place: &'static str) {
        static DONE: Mutex<Vec<&str>> = Mutex::new(Vec::new());
        if !DONE.lock().unwrap().contains(&place) {
            DONE.lock().unwrap().push(place);
            REPORTER.get().unwrap().report(place);
        }
    }
    let (_global, (_, recorder)) = (Log::start(), recorded());
    let record = recorder.callback();
    let page = throttled(9, HOUR, move |e, _| {
        record(e);
        report_from("callback");
    });
    let layer = WrapErrorLayer::with_callback(page)
        .throttle_logs(9, HOUR)
        .log_level(|_| {
            report_from("log_level");
            Some(Level::ERROR)
        })
        .redact(|text| {
            report_from("redact");
            text.into()
        });
    let subscriber = tracing_subscriber::fmt().with_writer(|| {
        report_from("subscriber");
        std::io::sink()
    });
    let reporter = REPORTER.get_or_init(|| layer.reporter());
    tracing::subscriber::with_default(subscriber.finish(), || reporter.report(DbError));
    // The callback doesn't hear of the failure that it reports itself.
    assert_eq!(recorder.errors().len(), 4);
}
