//! What `note_cause!` takes, and when the layer reports it.

use std::error::Error as StdError;
use std::rc::Rc;
use std::sync::Arc;
use std::{fmt, io};

use axum::Json;
use axum::response::{Html, Redirect};
use fixtures::log::Log;
use fixtures::{DbError, MARKER, blow_up};
use http::StatusCode;
use serde_json::json;
use tower::{BoxError, Layer, ServiceExt, service_fn};
use wrap_error::{Error, note_cause};

use crate::{AppError, app, ask, causes, disk, failure, fetch, lines, recorded, sources};

#[tokio::test]
async fn it_takes_any_error_and_anything_that_prints() {
    #[derive(Debug, thiserror::Error)]
    #[error("saving {name}")]
    struct Borrowing<'a> {
        name: &'a str,
        source: io::Error,
        not_send: Rc<()>,
    }
    #[derive(Debug)]
    #[allow(dead_code)]
    struct OnlyDebug(u8);
    struct OnlyDisplay;
    impl fmt::Display for OnlyDisplay {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("locked")
        }
    }
    fn borrowing(name: &str) -> Borrowing<'_> {
        let (source, not_send) = (io::Error::other("full"), Rc::new(()));
        Borrowing {
            name,
            source,
            not_send,
        }
    }
    fn generic(error: impl StdError) {
        note_cause!(error);
    }
    fn report() -> anyhow::Error {
        anyhow::anyhow!("full").context("saving a")
    }

    const CHAIN: &str = "saving a: full";
    let cases: [(fn(), &str); 12] = [
        (|| note_cause!(borrowing(&String::from("a"))), CHAIN),
        (|| note_cause!(&borrowing("a")), CHAIN),
        (|| generic(borrowing("a")), CHAIN),
        (|| note_cause!(report()), CHAIN),
        (|| note_cause!(&report()), CHAIN),
        (|| note_cause!(Arc::new(report())), CHAIN),
        (
            || note_cause!(eyre::eyre!("full").wrap_err("saving a")),
            CHAIN,
        ),
        (|| note_cause!(BoxError::from(report())), CHAIN),
        (
            || note_cause!(Box::<dyn StdError>::from(borrowing("a"))),
            CHAIN,
        ),
        (|| note_cause!(format!("row {}", 7)), "row 7"),
        (|| note_cause!(OnlyDisplay), "locked"),
        (|| note_cause!(OnlyDebug(7)), "OnlyDebug(7)"),
    ];
    for (index, (note, expected)) in cases.into_iter().enumerate() {
        let error = failure(async move || {
            note();
            StatusCode::CONFLICT
        });
        assert_eq!(causes(&error.await), expected, "case {index}");
    }
}

#[tokio::test]
async fn the_status_decides_whether_and_how_the_latest_cause_is_reported() {
    for (status, level) in [(200, None), (404, Some("WARN")), (503, Some("ERROR"))] {
        let log = Log::start();
        let (reply, errors) = ask(async move || {
            note_cause!("an earlier one");
            tokio::task::yield_now().await;
            note_cause!("no answer from postgres://app:pw@db");
            (StatusCode::from_u16(status).unwrap(), Html("<p>mine</p>"))
        })
        .await;
        assert!(reply.status == status && (reply.body == "<p>mine</p>") == (status < 500));
        assert_eq!(errors.len(), usize::from(level.is_some()));
        if let Some(level) = level {
            let event = log.single();
            assert_eq!(event["level"], level);
            let message = event["exception.message"].as_str().unwrap();
            let (causes, earlier) = message.split_once("; earlier at ").unwrap();
            assert!(
                causes.ends_with(": no answer from postgres://app:***@db"),
                "{message}"
            );
            assert!(earlier.ends_with(": an earlier one"), "{message}");
            assert_eq!(errors[0].is_client_fault(), status == 404);
        }
    }
    let redirect = ask(async || {
        note_cause!("not signed in");
        Redirect::to("/login")
    });
    assert!(redirect.await.1.is_empty());
}

#[tokio::test]
async fn the_cause_goes_beneath_the_answers_own_text_also_when_that_is_masked() {
    for masks in [false, true] {
        let (layer, recorder) = recorded();
        let router = app(async || {
            note_cause!(DbError);
            (StatusCode::BAD_GATEWAY, Json(json!({ "shard": 7 })))
        });
        let reply = fetch(
            router.layer(layer.compact_logs(false).mask_server_errors(masks).http()),
            "/",
        )
        .await;
        assert!(reply.mentions("shard") != masks && !reply.mentions(MARKER));
        assert_eq!(
            causes(&recorder.single()),
            format!(r#"the service answered 502 Bad Gateway: {{"shard":7}}: {DbError}"#)
        );
    }
}

#[tokio::test]
async fn a_failure_that_has_a_cause_ignores_the_note() {
    let carried = failure(async || {
        note_cause!("noted");
        (StatusCode::BAD_GATEWAY, Error::new(DbError), ())
    });
    assert_eq!(causes(&carried.await), DbError.to_string());

    let panic = failure(async || {
        note_cause!("noted");
        blow_up::<()>()
    });
    assert_eq!(causes(&panic.await), format!("panicked: {MARKER}"));

    let failing = service_fn(async |()| {
        note_cause!("noted");
        Err::<(), _>(DbError)
    });
    let error = recorded().0.layer(failing).oneshot(()).await.unwrap_err();
    assert_eq!(causes(&error), DbError.to_string());
}

#[tokio::test]
async fn an_error_of_ours_inside_the_note_keeps_its_id_and_its_frames() {
    #[derive(Debug, thiserror::Error)]
    #[error("loading")]
    struct Mine(#[source] Error);

    let (ours, line) = (Error::new(DbError), line!());
    let id = ours.id();
    let error = failure(async move || {
        note_cause!(Mine(ours));
        StatusCode::BAD_GATEWAY
    })
    .await;
    assert_eq!((error.id(), lines(&error)), (id, vec![line, line + 3]));
    assert_eq!(causes(&error), format!("loading: {DbError}"));
    assert!(error.find::<DbError>().is_some() && error.find::<Mine>().is_none());
}

#[tokio::test]
async fn under_track_caller_the_line_is_the_callers_and_one_fault_on_every_route() {
    #[track_caller]
    fn internal(error: io::Error) -> StatusCode {
        note_cause!(error);
        StatusCode::INTERNAL_SERVER_ERROR
    }
    const LINE: u32 = line!() + 3;
    #[allow(clippy::redundant_closure)]
    async fn save() -> Result<(), StatusCode> {
        disk("full").map_err(|e| internal(e))
    }
    async fn refuse() -> AppError {
        AppError::Invalid("name".into())
    }
    let (layer, recorder) = recorded();
    let router = axum::Router::new()
        .route("/a", axum::routing::get(save).post(refuse))
        .route("/b", axum::routing::get(save))
        .route("/c", axum::routing::get(refuse))
        .route("/d", axum::routing::get(refuse))
        .layer(layer.http());
    for path in ["/a", "/b", "/c", "/d"] {
        fetch(router.clone(), path).await;
    }
    let [a, b, c, d] = &recorder.errors()[..] else {
        panic!()
    };
    assert_eq!((lines(a), a.fingerprint()), (vec![LINE], b.fingerprint()));
    assert_eq!(a.frames().next().unwrap().operation(), module_path!());
    // No `?` is known for these, so the route counts.
    assert_ne!(c.fingerprint(), d.fingerprint());
}

#[tokio::test]
async fn the_body_of_an_own_4xx_is_in_no_report_also_when_it_is_rewritten() {
    for rewrites in [false, true] {
        let (log, (layer, recorder)) = (Log::start(), recorded());
        let router = app(async || {
            note_cause!("the address is taken");
            (StatusCode::CONFLICT, "ann@shop.test is taken")
        });
        let layer = layer.http().rewrite_plain_errors(rewrites);
        assert!(
            fetch(router.layer(layer), "/")
                .await
                .mentions("ann@shop.test")
        );
        for text in [log.text(), format!("{:?}", recorder.single())] {
            assert!(
                text.contains("the address is taken") && !text.contains("ann@"),
                "{text}"
            );
        }
    }
}

#[tokio::test]
async fn a_note_adds_its_frame_and_no_source_that_the_service_never_had() {
    let error = failure(async || {
        note_cause!(anyhow::anyhow!("full").context("saving"));
        (StatusCode::BAD_GATEWAY, "sorry")
    })
    .await;
    let answer = "the service answered 502 Bad Gateway: sorry";
    assert_eq!(sources(&error), [answer, "saving", "full"]);
    assert_eq!(error.frames().next().unwrap().operation(), module_path!());
}

#[test]
fn no_field_that_is_a_backtrace_is_printed() {
    /// A `Backtrace` resolves its symbols when its `Debug` is called.
    struct Resolving;

    impl fmt::Debug for Resolving {
        fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
            blow_up()
        }
    }
    #[derive(Debug, thiserror::Error)]
    #[error("full")]
    struct Traced<T> {
        kind: io::ErrorKind,
        backtrace: T,
    }
    #[derive(Debug)]
    #[allow(dead_code)]
    struct OnlyDebug<T>(Traced<T>);

    fn check<T: fmt::Debug + Send + Sync + 'static>(take: fn() -> T) {
        let traced = move |kind| Traced {
            kind,
            backtrace: Some(take()),
        };
        let report = |note: &dyn Fn()| {
            let (layer, recorder) = recorded();
            let service = service_fn(async |_| {
                note();
                Ok::<_, Error>(axum::response::IntoResponse::into_response(
                    StatusCode::GONE,
                ))
            });
            let call = layer.http().layer(service).oneshot(http::Request::new(()));
            drop(futures::executor::block_on(call));
            recorder.single()
        };
        let [one, other] = [io::ErrorKind::NotFound, io::ErrorKind::TimedOut]
            .map(|kind| report(&|| note_cause!(traced(kind))).fingerprint());
        assert_ne!(one, other);
        let printed = report(&|| note_cause!(OnlyDebug(traced(io::ErrorKind::Other))));
        assert_eq!(
            causes(&printed),
            "OnlyDebug(Traced { kind: Other, backtrace: .."
        );
        recorded().0.reporter().report(traced(io::ErrorKind::Other));
    }
    fixtures::process::alone(false, || {
        let log = Log::start();
        check(|| Resolving);
        assert!(log.contained().is_empty());
        // Reading the program's symbols takes megabytes.
        let memory =
            allocation_counter::measure(|| check(std::backtrace::Backtrace::force_capture));
        assert!(memory.bytes_total < 512 * 1024, "{memory:?}");
    });
}
