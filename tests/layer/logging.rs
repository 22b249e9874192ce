use fixtures::faulty::Faulty;
use fixtures::log::Log;
use fixtures::{DbError, blow_up};
use serde_json::json;
use tower::{Layer, service_fn};
use tracing::instrument::WithSubscriber;
use wrap_error::WrapErrorLayer;

use crate::{failure, recorded};

#[tokio::test]
async fn the_event_has_these_fields() {
    let log = Log::start();
    let error = failure(
        WrapErrorLayer::new()
            .compact_logs(false)
            .name("checkout")
            .layer(Faulty::FutureError),
    )
    .await;
    let frame = error.frames().next().unwrap();

    let mut event = log.single();
    event.as_object_mut().unwrap().remove("timestamp");
    let expected = json!({
        "level": "ERROR",
        "target": "wrap_error",
        "message": "checkout failed",
        "error": "checkout failed",
        "error.id": error.id().to_string(),
        "error.type": "_OTHER",
        "error.fingerprint": error.fingerprint().to_string(),
        "operation": "checkout",
        "phase": "call",
        "exception.message": format!("checkout failed: {DbError}"),
        "exception.stacktrace": frame.to_string(),
        "code.file.path": file!(),
        "code.line.number": frame.location().line(),
    });
    assert_eq!(event, expected);
}

/// What the text format writes for a layer of that name, when a service fails with `cause`.
fn as_text(name: &'static str, cause: &'static str) -> String {
    let service = WrapErrorLayer::new()
        .compact_logs(false)
        .name(name)
        .layer(service_fn(async |()| Err::<(), _>(cause)));
    fixtures::log::as_text(|| drop(futures::executor::block_on(failure(service))))
}

#[test]
fn the_error_is_recorded_with_its_sources() {
    let text = as_text("checkout", "declined");
    assert!(
        text.contains("error=checkout failed error.sources=[declined]"),
        "{text}"
    );
}

#[test]
fn no_text_can_forge_a_log_line() {
    let text = as_text("a\nb", "c\nERROR forged\r\u{1b}[2J");
    assert!(!text.trim_end().contains(char::is_control), "{text:?}");
    assert!(
        text.contains(r"error.sources=[c\nERROR forged\r\u{1b}[2J]"),
        "{text}"
    );
}

#[tokio::test]
async fn a_subscriber_that_panics_does_not_stop_the_callback() {
    let (_global, (layer, recorder)) = (Log::start(), recorded());
    let subscriber = tracing_subscriber::fmt()
        .with_writer(blow_up::<std::io::Sink>)
        .finish();
    let error = failure(layer.layer(Faulty::FutureError))
        .with_subscriber(subscriber)
        .await;
    assert_eq!(recorder.single().id(), error.id());
}

#[test]
fn the_text_format_has_the_id_and_the_phase_without_quotes() {
    let text = as_text("checkout", "declined");
    assert!(
        text.contains(" phase=call ") && !text.contains("error.id=\""),
        "{text}"
    );
}
