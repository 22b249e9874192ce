//! What is noted of a marked function's failure, and what other notes do to that.

use axum::extract::Path;
use axum::response::{IntoResponse, Response};
use http::StatusCode;
use wrap_error::http::Problem;
use wrap_error::{Error, note_cause, wrap_error};

use crate::{Foreign, app, ask, check, event, fail};

const FAILED: StatusCode = StatusCode::INTERNAL_SERVER_ERROR;

#[tokio::test]
#[rustfmt::skip]
async fn only_what_goes_straight_out_is_copied() {
    #[wrap_error(note = true)]
    async fn handler(Path(case): Path<u8>) -> Result<String, Foreign> {
        let (result, mapped) = (fail("full"), fail("cold").map_err(|_| Foreign::Internal));
        match case {
            0 => result.map_err(|_| Foreign::Internal)?, // <variable>
            1 => result.map_err(|_| "no disk").map_err(|_| Foreign::Internal)?, // <twice>
            2 => result.map_err(|_| std::io::Error::other("no disk"))?, // <converted>
            3 => return result.map_err(|_| Foreign::Internal).map(|()| String::new()), // <mapped>
            4 => mapped?, // <stored>
            5 => result.or(Err(Foreign::Internal))?, // <kept out>
            6 => _ = <[u8; 9]>::try_from(vec![201]).map_err(|_| Foreign::Internal)?, // <key>
            _ => {}
        }
        loop {
            if case > 0 {
                break fail("full").map(|()| String::new()).map_err(|_| Foreign::Internal); // <break>
            }
        }
    }
    let (bare, full, both) = ("internal error", "internal error: full", "internal error: no disk: full");
    check(handler, &[
        (full, "variable"), (both, "twice"), (both, "converted"), (full, "mapped"), (bare, "stored"),
        (bare, "kept out"), (bare, "key"), (full, "break"),
    ]).await;
}

#[tokio::test]
async fn plain_keep_copies_and_notes_nothing() {
    #[wrap_error(keep = true)]
    async fn handler() -> Result<(), Foreign> {
        fail("full").map_err(|_| Foreign::Internal)
    }
    check(
        handler,
        &[("the service answered 500 Internal Server Error", "")],
    )
    .await;
}

#[tokio::test]
async fn with_no_text_the_event_is_that_of_the_answer_with_the_line() {
    #[wrap_error(note = true)]
    async fn handler(Path(case): Path<u8>) -> Result<(), (StatusCode, &'static str)> {
        if case == 0 {
            return Err((StatusCode::CONFLICT, "ann@shop.test is taken")); // <client>
        }
        Err((FAILED, "no stock")) // <server>
    }
    let expected = [
        ("the service answered 409 Conflict", "client"),
        (
            "the service answered 500 Internal Server Error: no stock",
            "server",
        ),
    ];
    check(handler, &expected).await;
    assert_eq!(event(handler, 0).await["level"], "WARN");
}

#[tokio::test]
async fn the_latest_note_of_its_own_body_is_the_cause_if_nothing_was_dropped() {
    macro_rules! log {
        ($error:expr) => {
            note_cause!($error)
        };
    }
    fn elsewhere() -> Foreign {
        note_cause!("another's");
        Foreign::Internal
    }
    #[track_caller]
    fn internal(text: &str) -> Foreign {
        note_cause!(text);
        Foreign::Internal
    }
    #[tracing::instrument(err)]
    #[wrap_error(note = true)]
    async fn handler(Path(case): Path<u8>) -> Result<(), Foreign> {
        match case {
            0 => return Err(elsewhere()),      // <elsewhere>
            1 => return Err(internal("full")), // <helper>
            2 => _ = internal("cold"),
            3 => log!("full"),
            4 => _ = fail("full").inspect_err(|error| note_cause!(error)),
            _ => {
                note_cause!("cold");
                fail("full")?; // <dropped>
            }
        }
        tokio::task::yield_now().await;
        Err(Foreign::Internal) // <tail>
    }
    let (bare, full) = ("internal error", "internal error: full");
    let expected = [
        (bare, "elsewhere"),
        (full, "helper"),
        (bare, "tail"),
        (full, "tail"),
        (full, "tail"),
        (full, "dropped"),
    ];
    check(handler, &expected).await;
}

#[tokio::test]
async fn a_note_in_a_body_that_succeeds_is_an_ordinary_note() {
    #[wrap_error(note = true)]
    async fn handler() -> Result<StatusCode, Foreign> {
        note_cause!("full");
        Ok(FAILED)
    }
    check(handler, &[("full", "")]).await;
}

#[tokio::test]
async fn a_later_note_of_the_error_or_of_a_part_loses_neither_line_nor_cause() {
    #[derive(Debug, thiserror::Error)]
    #[error("sorry")]
    struct Printing(u8, String);

    struct Silent(anyhow::Error);

    impl IntoResponse for Printing {
        fn into_response(self) -> Response {
            match self.0 {
                0 => note_cause!(self),
                1 => note_cause!(self.1),
                2 => note_cause!(format!("we are {self}")),
                _ => return (FAILED, Error::new(self), ()).into_response(),
            }
            FAILED.into_response()
        }
    }
    impl IntoResponse for Silent {
        fn into_response(self) -> Response {
            note_cause!(self.0);
            FAILED.into_response()
        }
    }
    #[wrap_error(note = true)]
    async fn printing(Path(case): Path<u8>) -> Result<(), Printing> {
        fail("full").map_err(|_| Printing(case, "no disk".into())) // <printing>
    }
    #[wrap_error(note = true)]
    async fn silent() -> Result<(), Silent> {
        fail("full").map_err(|_| Silent(anyhow::anyhow!("no disk"))) // <silent>
    }
    let expected = [
        "sorry: full",
        "no disk: full",
        "we are sorry: full",
        "sorry: full",
    ];
    check(printing, &expected.map(|causes| (causes, "printing"))).await;
    check(silent, &[("no disk: full", "silent")]).await;
}

#[tokio::test]
async fn a_note_in_a_closure_adds_what_it_says_besides_the_error() {
    fn shared(error: std::io::Error) -> Foreign {
        note_cause!(format!("in /srv: {error}"));
        Foreign::Internal
    }
    #[wrap_error(note = true)]
    #[rustfmt::skip]
    async fn handler(Path(case): Path<u8>) -> Result<(), Foreign> {
        match case {
            0 => fail("full").map_err(|e| { note_cause!(e); Foreign::Internal }), // <same>
            1 => fail("full").map_err(|e| { note_cause!(format!("a.png: {e}")); Foreign::Internal }), // <more>
            2 => fail("full").map_err(|_| { note_cause!("no avatar"); Foreign::Internal }), // <other>
            3 => fail("full").inspect_err(|e| note_cause!(format!("a.png: {e}"))).map_err(Foreign::from), // <before>
            _ => fail("full").map_err(shared), // <shared>
        }
    }
    let expected = [
        ("internal error: full", "same"),
        ("internal error: a.png: full", "more"),
        ("internal error: no avatar: full", "other"),
        ("internal error: a.png: full", "before"),
        ("internal error: in /srv: full", "shared"),
    ];
    check(handler, &expected).await;
}

#[tokio::test]
async fn an_error_of_ours_gains_the_dropped_cause_and_keeps_its_answer() {
    #[wrap_error(note = true)]
    async fn ours(Path(case): Path<u8>) -> wrap_error::Result<()> {
        match case {
            0 => fail("full").map_err(|_| StatusCode::CONFLICT)?, // <status>
            1 => fail("full")?,                                   // <wrapped>
            _ => {}
        }
        fail("full").map_err(|_| Error::new("sorry")) // <by hand>
    }
    #[wrap_error(note = true)]
    async fn problem() -> Result<(), Problem> {
        fail("full").map_err(|_| Problem::new(StatusCode::CONFLICT).detail("ann")) // <problem>
    }
    check(
        ours,
        &[
            ("409 Conflict: full", "status"),
            ("full", "wrapped"),
            ("sorry: full", "by hand"),
        ],
    )
    .await;
    check(problem, &[("409 Conflict: full", "problem")]).await;
    assert_eq!(ask(app(ours), "/0").await.0.problem()["status"], 409);
}
