//! What a `Status` prints, and what the log has of it. tonic's versions differ in that, so
//! `.ci/oldest` runs this on the oldest too.

#![cfg(all(feature = "macros", feature = "tonic"))]

use std::future::{Future, ready};
use std::io;
use std::pin::pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Waker};

use http::{Request, Response};
use tonic::{Code, Status};
use tower::{Layer, Service, service_fn};
use wrap_error::{Error, WrapErrorLayer, note_cause, track_from, wrap_error};

#[derive(Clone, Default)]
struct Sink(Arc<Mutex<Vec<u8>>>);

impl io::Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The log of a call that ends in the status, in the text format, which prints each source.
fn log_of(is_compact: bool, status: impl Fn() -> Status) -> String {
    let sink = Sink::default();
    let writer = sink.clone();
    let format = tracing_subscriber::fmt().with_ansi(false);
    let subscriber = format.with_writer(move || writer.clone()).finish();
    tracing::subscriber::with_default(subscriber, || {
        let handler = |_| ready(Ok::<Response<String>, io::Error>(status().into_http()));
        let layer = WrapErrorLayer::new().compact_logs(is_compact).grpc();
        let mut service = layer.layer(service_fn(handler));
        let call = pin!(service.call(Request::post("/shop.Orders/Get").body(()).unwrap()));
        assert!(
            call.poll(&mut Context::from_waker(Waker::noop()))
                .is_ready()
        );
    });
    let bytes = sink.0.lock().unwrap().clone();
    String::from_utf8(bytes).unwrap()
}

#[derive(Debug, thiserror::Error)]
#[error("warehouse-3 is away")]
struct Away;

#[track_from]
impl From<Away> for Status {
    fn from(_: Away) -> Self {
        Self::unavailable("try again")
    }
}

#[test]
fn a_tracked_status_prints_no_hidden_cause_and_the_log_has_it() {
    #[wrap_error]
    fn wrapped() -> Result<(), Status> {
        Err(Away.into())
    }
    #[wrap_error(keep = true)]
    fn kept() -> Result<(), Status> {
        Err(Away)?
    }
    let ways: [fn() -> Status; 3] = [
        || Away.into(),
        || wrapped().unwrap_err(),
        || kept().unwrap_err(),
    ];
    for make in ways {
        let status = make();
        let printed = format!("{status} {status:?} {status:#?}");
        assert!(
            printed.contains("try again") && !printed.contains("warehouse"),
            "{printed}"
        );
        assert!(log_of(true, make).contains("try again: warehouse-3 is away"));
    }
}

#[test]
fn a_status_made_from_an_error_prints_its_causes_without_their_secrets() {
    let status = Status::from(Error::new("no answer from redis://:hunter2@cache"));
    assert!(format!("{status:?}").contains("operation failed: no answer from redis://:***@cache"));
}

#[test]
fn the_secrets_in_a_statuss_metadata_stay_out_of_the_log() {
    fn upstreams() -> Status {
        let mut status = Status::unavailable("try again");
        for name in ["authorization", "x-api-key"] {
            status
                .metadata_mut()
                .insert(name, "hunter2".parse().unwrap());
        }
        status
    }
    let ways: [fn() -> Status; 4] = [
        upstreams,
        || Error::new(upstreams()).into(),
        || Error::new(anyhow::Error::new(upstreams()).context("pricing")).into(),
        || {
            note_cause!(upstreams());
            Status::internal("sorry")
        },
    ];
    for make in ways {
        for log in [log_of(true, make), log_of(false, make)] {
            assert!(
                log.contains("try again") && !log.contains("hunter2"),
                "{log}"
            );
        }
    }
}

#[test]
fn a_compact_message_shortens_each_code() {
    for code in (1..=16).map(Code::from) {
        let log = log_of(true, || Status::new(code, "it's \"empty\""));
        assert!(log.contains("Get failed: it's \"empty\" error.id"), "{log}");
        let log = log_of(true, || Status::new(code, ""));
        assert!(
            log.contains(&format!(" failed: {} error.id", code.description())),
            "{log}"
        );
    }
}

#[test]
fn what_a_wrapper_says_after_a_status_stays_and_the_source_is_said_once() {
    #[derive(Debug, thiserror::Error)]
    #[error("{source} (shard 42)")]
    struct Lookup {
        source: Status,
    }
    let sources: [fn() -> tower::BoxError; 2] = [
        || "pipe closed".into(),
        || io::Error::other("pipe closed").into(),
    ];
    for source in sources {
        let lookup = || {
            let mut status = Status::unavailable("no answer");
            status.set_source(source().into());
            Lookup { source: status }
        };
        let noted = || {
            note_cause!(lookup());
            Status::internal("sorry")
        };
        for log in [
            log_of(true, || Error::new(lookup()).into()),
            log_of(true, noted),
        ] {
            assert!(
                log.contains("no answer (shard 42): pipe closed error.id"),
                "{log}"
            );
        }
    }
}
