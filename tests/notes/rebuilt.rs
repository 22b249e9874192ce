//! A middleware that puts a page of its own in the place of an error's answer.

use axum::middleware::map_response;
use axum::response::{Html, IntoResponse, Response};
use axum::routing::get;
use fixtures::DbError;
use http::StatusCode;
use wrap_error::{Error, note_cause};

use crate::{ask, causes, failure, fetch, lines, recorded};

const LINE: u32 = line!() + 2;
fn error() -> Error {
    Error::new(DbError)
}

#[tokio::test]
async fn the_report_keeps_the_error_only_under_the_same_status() {
    for (status, is_kept) in [(500, true), (503, false)] {
        let status = StatusCode::from_u16(status).unwrap();
        let page = move |_: Response| async move {
            tokio::task::yield_now().await;
            (status, Html("<h1>Sorry</h1>"))
        };
        let (layer, recorder) = recorded();
        let routes = axum::Router::new().route("/", get(async || error()));
        let reply = fetch(
            routes
                .layer(map_response(page))
                .layer(layer.mask_server_errors(false).http()),
            "/",
        )
        .await;
        assert_eq!(
            (reply.status, reply.body),
            (status, "<h1>Sorry</h1>".into())
        );
        let error = recorder.single();
        assert_eq!(error.find::<DbError>().is_some(), is_kept);
        assert_eq!(lines(&error).contains(&LINE), is_kept);
    }
}

#[tokio::test]
async fn an_answer_that_was_never_sent_makes_no_report_and_displaces_no_note() {
    for status in [StatusCode::OK, StatusCode::NOT_FOUND] {
        let handler = async move || {
            drop(error().into_response());
            status
        };
        assert!(ask(handler).await.1.is_empty());
    }
    let noted_before = async || {
        note_cause!("no order");
        drop(error().into_response());
        StatusCode::NOT_FOUND
    };
    assert_eq!(causes(&failure(noted_before).await), "no order");
    let noted_after = async || {
        drop(error().into_response());
        note_cause!("full");
        StatusCode::INTERNAL_SERVER_ERROR
    };
    assert_eq!(causes(&failure(noted_after).await), "full");
}
