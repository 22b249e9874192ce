//! Marked functions that call each other.

use anyhow::Context;
use axum::extract::{FromRequestParts, Path};
use axum::response::{IntoResponse, Response};
use http::StatusCode;
use wrap_error::{note_cause, track_from, wrap_error};

use crate::{Foreign, app, ask, check, event, fail, load, save, unmarked};

#[tokio::test]
#[rustfmt::skip]
async fn a_helper_that_the_exit_calls_directly_is_the_cause_with_its_line() {
    struct Store;

    impl Store {
        #[wrap_error(note = true, name = "store")]
        fn get(&self, text: &str) -> Result<(), Foreign> {
            Ok(fail(text)?) // <get>
        }
    }
    #[wrap_error(note = true)]
    async fn handler(Path(case): Path<u8>) -> Result<(), Foreign> {
        match case {
            0 => load("full").await?,
            1 => return crate::load("full").await.map(drop).inspect(|()| ()),
            2 => load("full").await.context("saving").map_err(|_| Foreign::NotFound)?,
            3 => Box::pin(load("full")).await?,
            4 => _ = load("cold").await,
            5 => Store.get("full")?,
            6 => save(save("cold").map_or("full", |()| ""))?,
            7 => save("full").inspect_err(|_| _ = save("cold")).map_err(|e| e)?,
            8 => return save("full").map_err(|e| { _ = save("cold"); e }),
            9 => save(Some("full").ok_or(Foreign::NotFound)?)?,
            _ => {}
        }
        save(Some("full").ok_or(Foreign::NotFound)?)
    }
    let full = "internal error: full";
    check(handler, &[
        (full, "load"), (full, "load"), ("not found: saving: internal error: full", "load"), (full, "load"),
        (full, "save"), (full, "get"), (full, "save"), (full, "save"), (full, "save"), (full, "save"), (full, "save"),
    ]).await;
    for case in [0, 1, 2, 3, 5] {
        assert_eq!(crate::earlier(&event(handler, case).await), [""; 0], "case {case}");
    }
}

#[tokio::test]
#[rustfmt::skip]
async fn any_other_failure_passes_nothing() {
    #[wrap_error(note = true)]
    async fn handler(Path(case): Path<u8>) -> Result<(), Foreign> {
        let earlier = load("cold").await;
        match case {
            0 => Err(Foreign::Internal), // <literal>
            1 => earlier, // <earlier>
            2 => unmarked(load("cold").await.map_or(0, |()| 1)), // <argument>
            3 => unmarked(save("cold").ok()), // <optional>
            4 => save("cold").or_else(unmarked), // <fallback>
            _ => fail(&format!("{:?}", save("cold"))).map_err(|_| Foreign::Internal), // <another>
        }
    }
    let bare = "internal error";
    let another = "internal error: Err(Internal)";
    check(handler, &[
        (bare, "literal"), (bare, "earlier"), (bare, "argument"), (bare, "optional"), (bare, "fallback"),
        (another, "another"),
    ]).await;
}

#[tokio::test]
async fn joined_calls_of_one_helper_are_each_logged() {
    #[wrap_error(note = true)]
    async fn handler() -> Result<(), Foreign> {
        let calls = ["full", "down"].map(load);
        futures::future::join_all(calls).await.into_iter().collect()
    }
    let expected = ["load: internal error: full", "load: internal error: down"];
    assert_eq!(crate::earlier(&event(handler, 0).await), expected);
}

#[tokio::test]
async fn the_first_half_of_a_fingerprint_is_the_same_after_any_number_of_hops() {
    #[wrap_error(note = true)]
    fn hop(left: u8) -> Result<(), Foreign> {
        if left == 0 {
            save("full")?
        } else {
            hop(left - 1)?
        }
        Ok(())
    }
    #[wrap_error(note = true)]
    async fn handler(Path(hops): Path<u8>) -> Result<(), Foreign> {
        hop(hops)
    }
    let [near, far] = [event(handler, 0).await, event(handler, 3).await];
    assert_eq!(near["error.fingerprint"], far["error.fingerprint"]);
    assert_eq!(
        far["exception.stacktrace"]
            .as_str()
            .unwrap()
            .split("; ")
            .count(),
        4
    );
}

#[tokio::test]
async fn a_helper_that_was_recovered_from_leaves_no_note_not_even_its_bodys() {
    #[wrap_error(note = true)]
    fn logging() -> Result<(), Foreign> {
        note_cause!("cold");
        Err(Foreign::Internal)
    }
    #[wrap_error(note = true)]
    async fn handler() -> Result<StatusCode, Foreign> {
        let _ = (logging(), load("cold").await);
        Ok(StatusCode::NOT_FOUND)
    }
    assert!(ask(app(handler), "/0").await.1.is_empty());
}

#[tokio::test]
async fn an_optional_extractors_note_is_replaced_by_the_handlers_failure() {
    struct User;

    impl<S: Sync> FromRequestParts<S> for User {
        type Rejection = Foreign;

        #[wrap_error(note = true)]
        async fn from_request_parts(_: &mut http::request::Parts, _: &S) -> Result<Self, Foreign> {
            save("no session").map(|()| Self)
        }
    }
    #[wrap_error(note = true)]
    async fn marked(_: Result<User, Foreign>) -> Result<(), Foreign> {
        Err(Foreign::Internal) // <handler>
    }
    check(marked, &[("internal error", "handler")]).await;
    let noting = async |_: Result<User, Foreign>| {
        note_cause!("no order");
        StatusCode::NOT_FOUND
    };
    check(noting, &[("no order", "")]).await;
}

#[tokio::test]
async fn with_a_tracked_type_too_each_text_is_said_once_and_no_twin_lends_its_own() {
    #[derive(Debug, thiserror::Error)]
    #[error("sorry")]
    struct Api;

    #[track_from]
    impl From<std::io::Error> for Api {
        fn from(_: std::io::Error) -> Self {
            Self
        }
    }
    impl IntoResponse for Api {
        fn into_response(self) -> Response {
            note_cause!(self);
            StatusCode::CONFLICT.into_response()
        }
    }
    fn tracked(text: &str) -> Result<(), Api> {
        Ok(fail(text)?) // <tracked>
    }
    #[wrap_error(note = true)]
    async fn handler(Path(case): Path<u8>) -> Result<(), Api> {
        if case == 0 {
            let result = tracked("full");
            tokio::task::yield_now().await;
            return result;
        }
        let _ = tracked("cold");
        if case == 1 {
            fail("full")?; // <converted>
        }
        fail("full").map_err(|_| Api) // <literal>
    }
    let full = "sorry: full";
    check(
        handler,
        &[(full, "tracked"), (full, "converted"), (full, "literal")],
    )
    .await;
}
