//! `#[wrap_error(note = true)]`, on handlers as existing services write them.

#![cfg(all(feature = "axum", feature = "macros", feature = "testing"))]

mod blame;
mod compiles;
mod costs;
mod earlier;
#[cfg(feature = "tonic")]
mod grpc;
mod helpers;
mod leaks;
mod notes;
mod removing;
mod rule;
mod services;
mod table;
mod unchanged;

use std::io;

use axum::Router;
use axum::handler::Handler;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use fixtures::log::Log;
use fixtures::web::{self, Connection, Reply};
use http::{StatusCode, Version};
use serde_json::Value;
use wrap_error::{WrapErrorLayer, wrap_error};

/// Nothing here knows of us, as with a framework's error.
#[derive(Debug, PartialEq, thiserror::Error)]
enum Foreign {
    #[error("internal error")]
    Internal,
    #[error("not found")]
    NotFound,
}

impl From<io::Error> for Foreign {
    fn from(_: io::Error) -> Self {
        Self::Internal
    }
}

impl IntoResponse for Foreign {
    fn into_response(self) -> Response {
        match self {
            Self::Internal => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
            Self::NotFound => StatusCode::NOT_FOUND.into_response(),
        }
    }
}

fn fail(text: &str) -> io::Result<()> {
    Err(io::Error::other(text))
}

#[wrap_error(note = true)]
async fn load(text: &str) -> Result<(), Foreign> {
    tokio::task::yield_now().await;
    fail(text).map_err(|_| Foreign::Internal) // <load>
}

#[wrap_error(note = true)]
fn save(text: &str) -> Result<(), Foreign> {
    Ok(fail(text)?) // <save>
}

/// Its error prints just as those of the marked helpers do.
fn unmarked<T>(_: T) -> Result<(), Foreign> {
    Err(Foreign::Internal)
}

/// What a client gets from the routes under a layer that masks nothing, and what is logged.
async fn ask(routes: Router, path: &str) -> (Reply, Vec<Value>) {
    let (log, layer) = (
        Log::start(),
        WrapErrorLayer::new().mask_server_errors(false).http(),
    );
    let address = web::serve(routes.layer(layer)).await;
    let mut connection = Connection::open(address, Version::HTTP_11).await;
    (connection.get(path).await, log.events())
}

fn app<T: 'static>(handler: impl Handler<T, ()>) -> Router {
    Router::new().route("/{case}", get(handler))
}

async fn event<T: 'static>(handler: impl Handler<T, ()>, case: usize) -> Value {
    let (_, events) = ask(app(handler), &format!("/{case}")).await;
    let [event] = <[Value; 1]>::try_from(events).unwrap();
    event
}

/// The `// <mark>` at the end of a line of the tests.
fn mark_at(file: &str, line: u64) -> String {
    let source = std::fs::read_to_string(file).unwrap();
    let line = source.lines().nth(line as usize - 1).unwrap();
    let mark = line
        .split_once("// <")
        .and_then(|(_, mark)| mark.strip_suffix('>'));
    mark.unwrap_or(line).to_owned()
}

/// The event's causes, and the mark of its line.
fn read(event: &Value) -> (String, String) {
    let (_, rest) = event["message"]
        .as_str()
        .unwrap()
        .split_once(" failed: ")
        .unwrap();
    let causes = rest.split("; earlier at ").next().unwrap();
    let place = event["code.file.path"]
        .as_str()
        .zip(event["code.line.number"].as_u64());
    (
        causes.to_owned(),
        place.map_or(String::new(), |(file, line)| mark_at(file, line)),
    )
}

/// The event's earlier failures, each as `mark: text`.
fn earlier(event: &Value) -> Vec<String> {
    let parts = event["message"].as_str().unwrap().split("; earlier at ");
    let read = |part: &str| {
        let (place, text) = part.split_once(": ").unwrap();
        let (file, line) = place.rsplit_once(':').unwrap();
        format!("{}: {text}", mark_at(file, line.parse().unwrap()))
    };
    parts.skip(1).map(read).collect()
}

/// Checks the causes and the mark of each case, which the handler gets as its path.
async fn check<T: 'static>(handler: impl Handler<T, ()>, expected: &[(&str, &str)]) {
    assert!(!expected.is_empty());
    for (case, &(causes, mark)) in expected.iter().enumerate() {
        let seen = read(&event(handler.clone(), case).await);
        assert_eq!(seen, (causes.into(), mark.into()), "case {case}");
    }
}
