//! The request's notes, in services that have their own errors and answers.

#![cfg(all(feature = "axum", feature = "macros", feature = "testing"))]

mod bounds;
mod causes;
mod compact;
mod conversions;
mod details;
mod functions;
#[cfg(feature = "tonic")]
mod grpc;
mod kept;
mod lines;
mod rebuilt;
mod scopes;
mod signatures;
#[cfg(feature = "spantrace")]
mod spans;
mod stalls;
mod twice;
mod twins;
mod uploads;
mod written;

use std::io;

use axum::Router;
use axum::handler::Handler;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use fixtures::web::{self, Connection, Reply};
use http::{StatusCode, Version};
use wrap_error::testing::Recorder;
use wrap_error::{Error, WrapErrorLayer, note_cause, track_from};

#[track_from]
#[derive(Debug, thiserror::Error)]
enum AppError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("not a number")]
    Number(#[from] std::num::ParseIntError),
    #[error("invalid: {0}")]
    Invalid(String),
}

impl IntoResponse for AppError {
    fn into_response(self) -> Response {
        note_cause!(self);
        match self {
            Self::Io(_) => StatusCode::INTERNAL_SERVER_ERROR,
            Self::Number(_) | Self::Invalid(_) => StatusCode::BAD_REQUEST,
        }
        .into_response()
    }
}

/// A note whose own line is in no test's file.
fn note(error: &(impl std::error::Error + ?Sized)) {
    note_cause!(error);
}

fn disk(text: &str) -> io::Result<()> {
    Err(io::Error::other(text))
}

fn recorded() -> (WrapErrorLayer, Recorder) {
    let recorder = Recorder::new();
    (WrapErrorLayer::with_callback(recorder.callback()), recorder)
}

fn app<T: 'static>(handler: impl Handler<T, ()>) -> Router {
    Router::new().route("/", get(handler))
}

async fn fetch(router: Router, path: &str) -> Reply {
    let address = web::serve(router).await;
    Connection::open(address, Version::HTTP_11)
        .await
        .get(path)
        .await
}

/// What the client gets from the handler under a layer, and what is reported.
async fn ask<T: 'static>(handler: impl Handler<T, ()>) -> (Reply, Vec<Error>) {
    let (layer, recorder) = recorded();
    let reply = fetch(app(handler).layer(layer.compact_logs(false).http()), "/").await;
    (reply, recorder.errors())
}

async fn failure<T: 'static>(handler: impl Handler<T, ()>) -> Error {
    let (_, errors) = ask(handler).await;
    let [error] = <[Error; 1]>::try_from(errors).unwrap();
    error
}

/// The causes as `{:#}` prints them, without the earlier failures.
fn causes(error: &Error) -> String {
    let printed = format!("{error:#}");
    let without_earlier = printed.split("; earlier at ").next().unwrap();
    without_earlier[error.to_string().len() + ": ".len()..].to_owned()
}

#[track_caller]
fn assert_place_is_in_a_test(event: &serde_json::Value) {
    let path = event["code.file.path"].as_str().unwrap();
    assert!(path.starts_with("tests"), "{event}");
}

/// What a walk along `source()` prints.
fn sources(error: &Error) -> Vec<String> {
    let first = std::error::Error::source(error);
    let links = std::iter::successors(first, |link| link.source());
    links.map(ToString::to_string).collect()
}

/// The lines of the frames that are in the caller's file, innermost first.
#[track_caller]
fn lines(error: &Error) -> Vec<u32> {
    let file = std::panic::Location::caller().file();
    let places = error.frames().map(wrap_error::Frame::location);
    places
        .filter(|place| place.file() == file)
        .map(|place| place.line())
        .collect()
}
