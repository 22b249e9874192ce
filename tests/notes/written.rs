//! `#[track_from]` on `impl` blocks: which lines and causes a report gets.

use std::fmt::Display;
use std::io;

use axum::response::{IntoResponse, Response};
use fixtures::log::Log;
use futures::TryFutureExt;
use http::StatusCode;
use tower::{Layer, ServiceExt, service_fn};
use wrap_error::{Error, Frame, note_cause, prelude::*, track_from, wrap_error};

use crate::{ask, causes, disk, failure, lines, recorded};

/// It keeps only what the client is told.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
struct ApiError {
    status: StatusCode,
    message: String,
}

#[track_from]
impl ApiError {
    fn new(status: StatusCode, message: impl Into<String>) -> Self {
        let message = message.into();
        Self { status, message }
    }

    fn not_found() -> Self {
        Self::new(StatusCode::NOT_FOUND, "not found")
    }

    fn internal() -> ApiError {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "sorry")
    }

    fn io(_: io::Error) -> Self {
        Self::internal()
    }

    fn because(_reason: impl Display) -> Self {
        Self::internal()
    }

    fn step<T: Display>(_step: &T, _error: &anyhow::Error) -> Self {
        Self::internal()
    }

    fn no_shard(shard: u8) -> Self {
        Self::because(format!("shard {shard} is away"))
    }

    fn saying(self, message: impl Display) -> Self {
        Self::new(self.status, message.to_string())
    }

    #[tracing::instrument(skip(_row))]
    fn traced((_row, table): (u8, &str), _: io::Error) -> Self {
        tracing::warn!("refused");
        Self::internal()
    }

    fn caused_by(self, _: tower::BoxError) -> Self {
        self
    }
}

#[track_from]
impl From<StoreError> for ApiError {
    fn from(error: StoreError) -> Self {
        if error.is_missing {
            return Self::not_found();
        }
        let in_a_closure = || Self::internal().saying("sorry");
        in_a_closure()
    }
}

#[track_from]
impl From<Error> for ApiError {
    fn from(_: Error) -> Self {
        Self::internal()
    }
}

impl IntoResponse for ApiError {
    fn into_response(self) -> Response {
        crate::note(&self);
        (self.status, axum::response::Html(self.message)).into_response()
    }
}

#[derive(Debug, thiserror::Error)]
#[error("the store failed")]
struct StoreError {
    is_missing: bool,
}

#[track_from]
impl From<io::Error> for StoreError {
    fn from(error: io::Error) -> Self {
        let is_missing = error.to_string() == "missing";
        Self { is_missing }
    }
}

const STORE: u32 = line!() + 2;
fn store(text: &str) -> Result<(), StoreError> {
    Ok(disk(text)?)
}

const API: u32 = line!() + 2;
fn api(text: &str) -> Result<(), ApiError> {
    Ok(store(text)?)
}

const CHAIN: &str = "sorry: the store failed: full";

async fn seen(make: fn() -> ApiError) -> (String, Vec<u32>) {
    let error = failure(async move || make()).await;
    (causes(&error), lines(&error))
}

#[tokio::test]
async fn dropped_causes_and_lines_pass_each_hop_however_the_error_reaches_the_layer() {
    let noted = failure(async || api("full")).await;
    let carried = async || (StatusCode::GONE, Error::new(api("full").unwrap_err()), ());
    let service = recorded().0.layer(service_fn(async |()| api("full")));
    let returned = service.oneshot(()).await.unwrap_err();
    assert!(returned.find::<ApiError>().is_some());
    for error in [noted, failure(carried).await, returned] {
        assert_eq!(causes(&error), CHAIN);
        assert_eq!(lines(&error)[..2], [STORE, API]);
        let names: Vec<_> = error.frames().map(Frame::operation).take(2).collect();
        assert_eq!(names, ["StoreError::from", "ApiError::from"]);
    }
}

#[test]
fn a_subscriber_that_walks_the_sources_finds_the_dropped_cause() {
    let text = fixtures::log::as_text(|| {
        let service = recorded()
            .0
            .compact_logs(false)
            .layer(service_fn(async |()| api("full")));
        futures::executor::block_on(service.oneshot(())).unwrap_err();
    });
    let sources = "error.sources=[sorry, the store failed, full]";
    assert!(text.contains(sources), "{text}");
}

#[tokio::test]
#[rustfmt::skip]
async fn an_error_or_a_generic_text_among_the_arguments_is_the_cause() {
    let start = line!();
    let cases: [(fn() -> _, _); 9] = [
        (|| ApiError::internal(), "sorry"),
        (|| ApiError::new(StatusCode::GONE, "gone"), "gone"),
        (|| ApiError::io(io::Error::other("full")), "sorry: full"),
        (|| ApiError::because(7), "sorry: 7"),
        (|| ApiError::because("sorry"), "sorry"),
        (|| ApiError::step(&"load", &anyhow::anyhow!("full").context("saving")), "sorry: saving: full"),
        (|| ApiError::no_shard(3), "sorry: shard 3 is away"),
        (|| ApiError::because(7).saying("later").caused_by("other".into()), "later: 7"),
        (|| ApiError::internal().caused_by("full".into()), "sorry: full"),
    ];
    for ((make, expected), line) in cases.into_iter().zip(start + 2..) {
        assert_eq!(seen(make).await, (expected.into(), vec![line]));
    }
}

#[tokio::test]
async fn a_builder_adds_no_line_and_an_early_return_loses_none() {
    let built = seen(|| api("full").unwrap_err().saying("later")).await;
    let expected = "later: the store failed: full";
    assert_eq!(built, (expected.into(), vec![STORE, API]));
    assert_eq!(seen(|| api("missing").unwrap_err()).await.1, [STORE, API]);
}

#[tokio::test]
async fn a_call_by_std_a_pointer_or_a_dependency_keeps_the_cause_and_has_no_line() {
    let cases: [fn() -> ApiError; 3] = [
        || disk("full").map_err(ApiError::io).unwrap_err(),
        || std::hint::black_box(ApiError::io as fn(_) -> _)(io::Error::other("full")),
        || ApiError::io(io::Error::other("full")),
    ];
    for (make, count) in cases.into_iter().zip([0, 0, 1]) {
        let (text, lines) = seen(make).await;
        assert_eq!((&*text, lines.len()), ("sorry: full", count));
    }
    let error = failure(|| async { store("full") }.err_into::<ApiError>()).await;
    assert_eq!(causes(&error), CHAIN);
    let names: Vec<_> = error.frames().map(Frame::operation).collect();
    assert_eq!(names, ["StoreError::from", "notes", "GET /"]);
}

#[tokio::test]
async fn twins_keep_only_what_they_share() {
    let two_lines = || {
        drop(ApiError::io(io::Error::other("cold")));
        ApiError::io(io::Error::other("full"))
    };
    assert_eq!(seen(two_lines).await, ("sorry".into(), vec![]));

    let one_cause = || {
        drop(ApiError::io(io::Error::other("full")));
        ApiError::io(io::Error::other("full"))
    };
    assert_eq!(seen(one_cause).await, ("sorry: full".into(), vec![]));

    let unused_and_a_function_value = || {
        drop(ApiError::not_found());
        None::<()>.ok_or_else(ApiError::not_found).unwrap_err()
    };
    assert!(seen(unused_and_a_function_value).await.1.is_empty());
}

#[tokio::test]
async fn a_retry_keeps_its_last_cause() {
    let retry = || {
        let tries = ["cold", "cold", "slow", "full"].map(api);
        tries.into_iter().last().unwrap().unwrap_err()
    };
    assert_eq!(seen(retry).await, (CHAIN.into(), vec![STORE, API]));
}

#[tokio::test]
async fn a_loop_evicts_nothing_and_has_its_line_when_it_fails() {
    const LINE: u32 = line!() + 3;
    fn look_up(up_to: u32, make: fn(u32) -> String) -> Result<(), ApiError> {
        for n in 0..1000 {
            let missing = ApiError::new(StatusCode::GONE, make(n));
            (n < up_to).then_some(()).ok_or(missing.saying(make(n)))?;
        }
        Ok(())
    }
    for make in [|_| "gone".into(), |n| format!("no order {n}")] {
        let earlier =
            failure(async move || api("full").or_else(|e| look_up(1000, make).and(Err(e))));
        let earlier = earlier.await;
        assert_eq!(
            (causes(&earlier), lines(&earlier)),
            (CHAIN.into(), vec![STORE, API])
        );
        assert_eq!(
            lines(&failure(async move || look_up(900, make)).await),
            [LINE]
        );
    }
}

#[tokio::test]
async fn a_line_makes_no_report_and_a_recovered_cause_is_on_no_other_error() {
    let recovers = async || api("full").or(Err(StatusCode::NOT_FOUND));
    assert!(ask(recovers).await.1.is_empty());
    let other = || api("full").or(Err(ApiError::not_found())).unwrap_err();
    assert_eq!(seen(other).await, ("not found".into(), vec![line!() - 1]));
}

#[tokio::test]
async fn a_dropped_error_of_ours_leaves_its_texts_and_its_lines() {
    const LINE: u32 = line!() + 2;
    async fn handler() -> Result<(), ApiError> {
        let failed = store("full").wrap_error();
        Ok(failed?)
    }
    let error = failure(handler).await;
    assert_eq!(causes(&error), CHAIN);
    assert_eq!(lines(&error), [STORE, LINE, LINE + 1]);

    const QUESTION: u32 = line!() + 3;
    #[wrap_error]
    async fn wrapped() -> Result<(), ApiError> {
        Ok(disk("full")?)
    }
    let error = failure(wrapped).await;
    assert_eq!(
        (causes(&error), lines(&error)),
        ("sorry: full".into(), vec![QUESTION])
    );
}

#[tokio::test]
async fn a_kept_function_passes_the_dropped_cause_on() {
    #[wrap_error(keep = true)]
    async fn handler() -> Result<(), ApiError> {
        api("full")?;
        Ok(())
    }
    let (error, line) = (failure(handler).await, line!() - 3);
    assert_eq!(
        (causes(&error), lines(&error)),
        (CHAIN.into(), vec![STORE, API, line])
    );
}

#[tokio::test]
async fn the_dropped_causes_kind_and_the_status_tell_faults_at_one_line_apart() {
    let mut seen = std::collections::HashSet::new();
    for (kind, text, status) in [
        (io::ErrorKind::NotFound, "a", 500),
        (io::ErrorKind::NotFound, "b", 500),
        (io::ErrorKind::TimedOut, "a", 500),
        (io::ErrorKind::TimedOut, "a", 503),
    ] {
        let error = failure(async move || {
            note_cause!(ApiError::io(io::Error::new(kind, text)));
            StatusCode::from_u16(status).unwrap()
        });
        seen.insert(error.await.fingerprint());
    }
    assert_eq!(seen.len(), 3);
}

#[tokio::test]
async fn a_panic_in_a_tracked_function_leaves_later_calls_tracked() {
    #[derive(Debug)]
    struct Fragile;

    #[track_from]
    impl Fragile {
        fn new(_: io::Error) -> Self {
            fixtures::blow_up()
        }
    }
    const LINE: u32 = line!() + 3;
    let after_a_panic = || {
        std::panic::catch_unwind(|| Fragile::new(io::Error::other("lost"))).unwrap_err();
        ApiError::internal()
    };
    assert_eq!(seen(after_a_panic).await, ("sorry".into(), vec![LINE]));
}

#[test]
fn outside_a_layer_a_tracked_function_reads_and_allocates_nothing() {
    #[derive(Debug, thiserror::Error)]
    #[error("{}", fixtures::blow_up::<u8>())]
    struct Unreadable;

    #[track_from]
    impl Unreadable {
        fn after(_: Self) -> Self {
            Self
        }
    }
    let log = Log::start();
    let memory = allocation_counter::measure(|| _ = Unreadable::after(Unreadable));
    assert_eq!((memory.count_total, log.text()), (0, String::new()));
}

#[tokio::test]
async fn instrument_records_the_arguments_that_it_did_and_the_cause_is_still_copied() {
    let log = Log::start();
    let made = seen(|| ApiError::traced((7, "orders"), io::Error::other("full"))).await;
    assert_eq!(made, ("sorry: full".into(), vec![line!() - 1]));
    let first: serde_json::Value =
        serde_json::from_str(log.text().lines().next().unwrap()).unwrap();
    assert_eq!(
        first["span"],
        serde_json::json!({ "name": "traced", "table": "\"orders\"" })
    );
}
