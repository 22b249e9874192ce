//! How often a marked function prints an error, and how its work grows.

use std::cell::Cell;
use std::{fmt, io};

use anyhow::Context;
use axum::body::Body;
use axum::handler::Handler;
use axum::response::{IntoResponse, Response};
use futures::FutureExt;
use http::{Request, StatusCode};
use tower::ServiceExt;
use wrap_error::testing::Recorder;
use wrap_error::{Error, WrapErrorLayer, note_cause, wrap_error};

use crate::{Foreign, app, fail};

thread_local! {
    static PRINTED: Cell<usize> = const { Cell::new(0) };
}

struct Counted;

impl fmt::Debug for Counted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        PRINTED.set(PRINTED.get() + 1);
        f.write_str("Counted")
    }
}

impl fmt::Display for Counted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

/// The failure of a handler that is ready at once, and how often it has printed a [`Counted`].
fn printed<T: 'static>(handler: impl Handler<T, ()>) -> (Error, usize) {
    let recorder = Recorder::new();
    let router = app(handler).layer(WrapErrorLayer::with_callback(recorder.callback()).http());
    PRINTED.set(0);
    let request = Request::get("/0").body(Body::empty()).unwrap();
    router.oneshot(request).now_or_never().unwrap().unwrap();
    (recorder.single(), PRINTED.get())
}

#[test]
fn a_returned_value_that_has_only_debug_is_printed_at_most_once() {
    /// It could hold an error of ours, as a newtype of anyhow's can.
    #[derive(Debug)]
    #[expect(dead_code, reason = "only its `Debug` is read")]
    struct Api(Counted, Vec<u8>);

    impl From<Error> for Api {
        fn from(_: Error) -> Self {
            Self(Counted, Vec::new())
        }
    }
    impl IntoResponse for Api {
        fn into_response(self) -> Response {
            StatusCode::CONFLICT.into_response()
        }
    }
    #[wrap_error(note = true)]
    fn helper() -> anyhow::Result<()> {
        Ok(fail("full")?)
    }
    #[wrap_error(note = true)]
    fn handler(rows: usize) -> Result<(), Api> {
        helper().map_err(|_| Api(Counted, vec![7; rows]))
    }
    let [short, long] = [1, 500].map(|rows| printed(async move || handler(rows)));
    assert_eq!((short.1, long.1), (1, 1));
    assert_eq!(short.0.fingerprint(), long.0.fingerprint());
}

#[test]
fn each_level_of_a_recursion_that_adds_context_prints_only_a_few_texts() {
    #[wrap_error(note = true)]
    fn descend(way: u8, left: usize) -> anyhow::Result<()> {
        match way {
            _ if left == 0 => Err(anyhow::Error::msg(Counted)),
            0 => descend(way, left - 1).with_context(|| Counted),
            1 => Context::with_context(descend(way, left - 1), || Counted),
            _ => descend(way, left - 1).map_err(|error| error.context(left).context(Counted)),
        }
    }
    #[wrap_error(note = true)]
    fn handler(way: u8, depth: usize) -> Result<(), Foreign> {
        descend(way, depth).map_err(|_| Foreign::Internal)
    }
    for way in 0..3 {
        let [near, middle, far] = [70, 140, 210].map(|depth| {
            let (error, printed) = printed(async move || handler(way, depth));
            assert!(format!("{error:#}").contains("Counted"), "{error:#}");
            printed
        });
        assert!(
            far - middle <= middle - near && far - middle < 70 * 12,
            "{near} {middle} {far}"
        );
    }
}

/// Only a report's `Debug` prints its attachments, and that resolves its backtrace too.
#[test]
fn a_report_of_error_stack_is_never_printed_with_debug() {
    fn report() -> error_stack::Report<io::Error> {
        error_stack::Report::new(io::Error::other("db down")).attach(Counted)
    }
    #[wrap_error(note = true)]
    fn helper() -> Result<(), error_stack::Report<io::Error>> {
        Err(report())
    }
    #[wrap_error(note = true)]
    fn handler(is_noted: bool) -> Result<(), Foreign> {
        if is_noted {
            note_cause!(&report());
            return Err(Foreign::Internal);
        }
        helper().map_err(|_| Foreign::Internal)
    }
    #[wrap_error(note = true)]
    fn shared() -> Result<(), (StatusCode, String)> {
        Err(std::sync::Arc::new(report())).map_err(|_| (StatusCode::GONE, String::new()))
    }
    assert_eq!(printed(async || shared()).1, 0);
    for is_noted in [false, true] {
        let (error, printed) = printed(async move || handler(is_noted));
        assert!(
            format!("{error:#}").ends_with("db down") && printed == 0,
            "{error:#}"
        );
    }
    drop(format!("{:?}", report()));
    assert_eq!(PRINTED.get(), 1);
}
