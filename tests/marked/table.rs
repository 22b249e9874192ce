//! Each error type that real services have, crossed with each way in which they make one.

#![allow(clippy::duplicate_mod, reason = "the handler is built for each type")]

use axum::Json;
use axum::response::{IntoResponse, Response};
use http::StatusCode;
use serde_json::json;

use crate::{app, ask, read};

const FAILED: StatusCode = StatusCode::INTERNAL_SERVER_ERROR;

#[derive(Debug, thiserror::Error)]
#[error("database is locked")]
pub struct Locked;

fn query() -> Result<(), Locked> {
    Err(Locked)
}

trait Shape: Sized {
    fn saying(text: String) -> Self;

    fn literal() -> Self {
        Self::saying("sorry".into())
    }

    fn reporting(_: anyhow::Error) -> Self {
        Self::literal()
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Derived {
    #[error("storage failed")]
    Storage(#[from] Locked),
    #[error("{0}")]
    Said(String),
    #[error(transparent)]
    Other(anyhow::Error),
}

impl Shape for Derived {
    fn saying(text: String) -> Self {
        Self::Said(text)
    }

    fn reporting(report: anyhow::Error) -> Self {
        Self::Other(report)
    }
}

/// Another enum, inside a struct.
pub struct Around(Derived);

impl std::fmt::Display for Around {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("the request failed")
    }
}

#[derive(Debug)]
pub struct WithMessage(StatusCode, String);

pub struct WithReport(StatusCode, anyhow::Error);

pub struct Newtype(anyhow::Error);

type Tuple = (StatusCode, String);

macro_rules! shapes {
    ($($ty:ty: |$text:pat_param| $made:expr),*) => {$(
        impl Shape for $ty {
            fn saying($text: String) -> Self {
                $made
            }
        }

        impl From<Locked> for $ty {
            fn from(_: Locked) -> Self {
                Self::literal()
            }
        }
    )*};
}
shapes!(
    Around: |text| Self(Derived::Said(text)),
    WithMessage: |text| Self(FAILED, text),
    WithReport: |text| Self(FAILED, anyhow::anyhow!(text)),
    Newtype: |text| Self(anyhow::anyhow!(text)),
    StatusCode: |_| FAILED,
    Tuple: |text| (FAILED, text)
);

macro_rules! answers {
    ($($ty:ty: |$error:ident| $answer:expr),*) => {$(
        impl IntoResponse for $ty {
            fn into_response(self) -> Response {
                let $error = self;
                $answer.into_response()
            }
        }
    )*};
}
answers!(
    Derived: |error| (FAILED, Json(json!({ "error": error.to_string() }))),
    Around: |error| error.0,
    WithMessage: |error| (error.0, [("retry-after", "3")], error.1),
    WithReport: |error| (error.0, format!("{:#}", error.1)),
    Newtype: |error| (FAILED, axum::response::Html(error.0.to_string()))
);

macro_rules! tables {
    ($($module:ident: $ty:ty),*) => {
        $(
            #[path = "table"]
            mod $module {
                #[path = "."]
                pub mod plain {
                    use crate::table::*;
                    type E = $ty;
                    macro_rules! maybe_marked {
                        ($item:item) => { $item };
                    }
                    pub mod ways;
                }
                #[path = "."]
                pub mod marked {
                    use crate::table::*;
                    type E = $ty;
                    macro_rules! maybe_marked {
                        ($item:item) => { #[wrap_error::wrap_error(note = true)] $item };
                    }
                    pub mod ways;
                }
            }
        )*

        /// For each type: its name, its handler with no attribute, and the marked one.
        fn handlers() -> Vec<(&'static str, axum::Router, axum::Router)> {
            vec![$((stringify!($ty), app($module::plain::ways::handler), app($module::marked::ways::handler))),*]
        }
    };
}
tables!(
    derived: Derived,
    around: Around,
    with_message: WithMessage,
    with_report: WithReport,
    newtype: Newtype,
    status_code: StatusCode,
    tuple: Tuple
);

/// For each way: the mark of its line, and the cause. The docs say where there is none.
const WAYS: [(&str, Option<&str>); 14] = [
    ("question mark", Some("database is locked")),
    ("literal", None),
    ("ok_or", None),
    ("constructor", None),
    ("macro", None),
    ("context", Some("saving: database is locked")),
    ("closure", Some("database is locked")),
    ("string", Some("database is locked")),
    ("logged", Some("database is locked")),
    ("function", Some("database is locked")),
    ("by name", Some("database is locked")),
    ("method", Some("database is locked")),
    ("method of a result", None),
    ("tail", Some("database is locked")),
];

#[tokio::test]
async fn each_cell_has_its_line_its_cause_and_the_answer_that_it_had() {
    let handlers = handlers();
    assert_eq!(handlers.len(), 7);
    for (name, plain, marked) in handlers {
        for (way, (mark, cause)) in WAYS.into_iter().enumerate() {
            let (mut before, _) = ask(plain.clone(), &format!("/{way}")).await;
            let (mut after, events) = ask(marked.clone(), &format!("/{way}")).await;
            before.headers.remove("date");
            after.headers.remove("date");
            let cell = format!("{name}, {mark}: {events:?}");
            assert_eq!(format!("{before:?}"), format!("{after:?}"), "{cell}");

            assert!(events.len() == 1 && events[0]["level"] == "ERROR", "{cell}");
            let (causes, seen) = read(&events[0]);
            assert_eq!(seen, mark, "{cell}");
            assert_eq!(
                causes.matches("locked").count(),
                usize::from(cause.is_some()),
                "{cell}"
            );
            assert!(
                !causes.is_empty() && causes.ends_with(cause.unwrap_or("")),
                "{cell}"
            );
        }
    }
}
