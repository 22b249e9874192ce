//! The feature `spantrace`.

use std::sync::atomic::{AtomicUsize, Ordering};

use fixtures::log::{self, Log};
use fixtures::process::alone;
use serde_json::Value;
use tower::{Layer, ServiceExt, service_fn};
use tracing::{Instrument, Subscriber, info_span, instrument, span};
use tracing_error::ErrorLayer;
use tracing_subscriber::layer::Context;
use tracing_subscriber::prelude::*;
use wrap_error::{WrapErrorLayer, note_cause, prelude::*, wrap_error};

use crate::{AppError, disk};

static OPEN: AtomicUsize = AtomicUsize::new(0);

struct CountOpen;

impl<S: Subscriber> tracing_subscriber::Layer<S> for CountOpen {
    fn on_new_span(&self, _: &span::Attributes<'_>, _: &span::Id, _: Context<'_, S>) {
        OPEN.fetch_add(1, Ordering::SeqCst);
    }

    fn on_close(&self, _: span::Id, _: Context<'_, S>) {
        OPEN.fetch_sub(1, Ordering::SeqCst);
    }
}

/// The event of a request that runs `handler`, in a span `request`.
fn event<R: axum::response::IntoResponse>(handler: impl Future<Output = R>) -> Value {
    let (log, (layer, recorder)) = (Log::start(), crate::recorded());
    let subscriber = log::subscriber()
        .with(ErrorLayer::default())
        .with(CountOpen);
    let _guard = tracing::subscriber::set_default(subscriber);
    let layer = layer.redact(|text| text.replace("ann", "***")).http();
    let mut handler = Some(handler);
    let service = service_fn(|_| {
        let handler = handler.take().unwrap();
        async { Ok::<_, std::io::Error>(handler.await.into_response()) }
    });
    let call = layer.layer(service).oneshot(http::Request::new(()));
    drop(futures::executor::block_on(
        call.instrument(info_span!("request")),
    ));
    // The recorder still has the error.
    assert_eq!(
        (recorder.errors().len(), OPEN.load(Ordering::SeqCst)),
        (1, 0)
    );
    let event = log.single();
    assert_eq!(event["span"]["name"], "request");
    event
}

#[test]
fn the_event_has_the_spans_of_the_innermost_frame_however_that_was_made() {
    #[instrument(name = "load")]
    async fn converted(id: u8) -> Result<(), AppError> {
        Ok(disk("full")?)
    }
    #[instrument(name = "load")]
    async fn wrapped(id: u8) -> wrap_error::Result<()> {
        disk("full").wrap_error()
    }
    #[instrument(name = "load")]
    async fn noted(id: u8) -> http::StatusCode {
        note_cause!("full");
        http::StatusCode::GONE
    }
    #[wrap_error]
    #[instrument(name = "load")]
    async fn above(id: u8) -> wrap_error::Result<()> {
        Ok(disk("full")?)
    }
    #[instrument(name = "load")]
    #[wrap_error(keep = true)]
    async fn kept_below(id: u8) -> Result<(), AppError> {
        Err(AppError::Invalid("name".into()))?
    }
    #[wrap_error(keep = true)]
    #[instrument(name = "load")]
    async fn kept_above(id: u8) -> Result<(), AppError> {
        Err(AppError::Invalid("name".into()))?
    }
    #[instrument(name = "load", err(level = "debug"))]
    #[wrap_error]
    fn returned(id: u8) -> std::io::Result<()> {
        disk("full")
    }
    #[async_trait::async_trait]
    trait Load {
        #[instrument(skip(self))]
        #[wrap_error(keep = true)]
        async fn load(&self, id: u8) -> Result<(), AppError> {
            Err(AppError::Invalid(id.to_string()))
        }
    }
    impl Load for () {}
    #[instrument(name = "load")]
    async fn panics(id: u8) {
        panic!("no lines")
    }
    alone(false, || {
        wrap_error::install_panic_hook();
        let events = [
            event(converted(7)),
            event(wrapped(7)),
            event(noted(7)),
            event(above(7)),
            event(kept_below(7)),
            event(kept_above(7)),
            event(async { returned(7).wrap_error() }),
            event(().load(7)),
            event(panics(7)),
        ];
        assert_eq!(
            events.map(|event| event["error.spans"].clone()),
            ["load{id=7}; request"; 9]
        );
    });
}

#[test]
fn the_spans_are_scrubbed_redacted_and_cut() {
    #[instrument]
    async fn sign_in(user: &str, password: &str, page: String) -> Result<(), AppError> {
        Ok(disk("full")?)
    }
    alone(false, || {
        let event = event(sign_in("ann", "hunter2", "x".repeat(1 << 20)));
        let spans = event["error.spans"].as_str().unwrap();
        assert!(
            spans.starts_with(r#"sign_in{user="***" password="***" page="xx"#),
            "{spans:.80}"
        );
        assert!(spans.ends_with("... (cut)") && spans.len() < 4200);
    });
}

#[test]
fn without_an_error_layer_there_is_no_such_field() {
    let log = Log::start();
    info_span!("load", id = 7).in_scope(|| WrapErrorLayer::new().reporter().report("full"));
    assert_eq!(log.single().get("error.spans"), None);
}
