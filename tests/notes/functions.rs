//! `#[track_from]` on one function.

use std::fmt::Display;
use std::io;

use axum::response::{IntoResponse, Response};
use http::StatusCode;
use wrap_error::track_from;

use crate::{causes, failure, lines, note};

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Reply(&'static str);

impl IntoResponse for Reply {
    fn into_response(self) -> Response {
        note(&self);
        StatusCode::CONFLICT.into_response()
    }
}

#[track_from]
fn not_found() -> Reply {
    Reply("not found")
}

/// Its docs and its visibility stay.
#[track_from]
#[inline]
pub(crate) fn internal(_: impl Display) -> Reply {
    Reply("sorry")
}

trait Hide {
    fn hidden(self) -> Reply;
}

impl<E: Display> Hide for E {
    #[track_from]
    fn hidden(self) -> Reply {
        internal("a call inside")
    }
}

struct User;

impl Display for User {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("ann@shop.test")
    }
}

impl User {
    #[track_from]
    fn forbidden(&self) -> Reply {
        Reply("forbidden")
    }
}

impl Reply {
    #[track_from]
    fn saying(self, text: &'static str) -> Self {
        Self(text)
    }
}

impl From<String> for Reply {
    #[track_from]
    fn from(_: String) -> Self {
        Self("sorry")
    }
}

#[tokio::test]
#[rustfmt::skip]
async fn a_free_function_and_a_method_of_any_impl_are_tracked_as_constructors() {
    let start = line!();
    let cases: [(fn() -> _, _, _); 6] = [
        (|| not_found(), "not found", "not_found"),
        (|| internal(7), "sorry: 7", "internal"),
        (|| io::Error::other("full").hidden(), "sorry: full", "hidden"),
        (|| User.forbidden(), "forbidden", "forbidden"),
        (|| internal(7).saying("later"), "later: 7", "internal"),
        (|| String::from("full").into(), "sorry: full", "from"),
    ];
    for ((make, expected, name), line) in cases.into_iter().zip(start + 2..) {
        let error = failure(async move || make()).await;
        assert_eq!((causes(&error), lines(&error)), (expected.into(), vec![line]));
        assert_eq!(error.frames().next().unwrap().operation(), name);
    }
}

#[tokio::test]
async fn through_a_pointer_it_keeps_the_cause_and_has_no_line() {
    let error = failure(async || std::hint::black_box(internal as fn(u8) -> _)(7)).await;
    assert_eq!((causes(&error), lines(&error)), ("sorry: 7".into(), vec![]));
}

#[tokio::test]
async fn above_instrument_with_ret_it_gives_no_line_rather_than_its_own() {
    #[derive(Debug, thiserror::Error)]
    #[error("sorry")]
    struct Api;

    #[track_from]
    #[tracing::instrument(ret)]
    fn internal(error: std::io::Error) -> Api {
        Api
    }
    #[track_from]
    impl Api {
        #[tracing::instrument(ret)]
        pub fn new(error: std::io::Error) -> Self {
            Self
        }
    }
    for make in [|error| internal(error), |error| Api::new(error)] {
        let error = crate::failure(async move || {
            crate::note(&make(std::io::Error::other("full")));
            http::StatusCode::GONE
        })
        .await;
        assert_eq!(
            (&*crate::causes(&error), crate::lines(&error)),
            ("sorry: full", vec![])
        );
    }
}
