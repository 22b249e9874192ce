//! A service that has each row of the manual's "What to remove", before and after it follows them.

use std::io;

use axum::Router;
use axum::extract::Path;
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::get;
use fixtures::log::Log;
use fixtures::web::{self, Connection};
use http::{StatusCode, Version};
use serde_json::Value;

use crate::fail;

const BROKEN: StatusCode = StatusCode::INTERNAL_SERVER_ERROR;

#[derive(Debug, thiserror::Error)]
#[error("the import failed")]
struct Vague {
    row: u32,
}

/// Both versions have these routes, and each its own `Login`.
macro_rules! routes {
    () => {
        Router::new()
            .route("/closure", get(closure))
            .route("/arm", get(arm))
            .route("/bare", get(bare))
            .route("/insert", get(insert))
            .route("/file/{name}", get(file))
            .route("/vague", get(vague))
            .route(
                "/login",
                get(async || Login(io::Error::other("pool is closed"))),
            )
            .route("/shared", get(shared))
            .route("/recovered", get(recovered))
            .route("/instrumented", get(instrumented))
            .route("/refused", get(refused))
            .route(
                "/redirect",
                get(async || redirect().await.or(Err(Redirect::to("/")))),
            )
            .route(
                "/panic",
                get(async || assert!(fail("").is_ok(), "no invariant")),
            )
    };
}

#[rustfmt::skip]
mod before {
    use tracing::{error, instrument};

    use super::*;

    async fn closure() -> Result<(), StatusCode> {
        fail("db down").map_err(|e| { error!("{e}"); BROKEN })
    }
    async fn arm() -> Result<(), StatusCode> {
        if let Err(e) = fail("queue is full") { error!("{e}"); return Err(BROKEN); }
        Ok(())
    }
    async fn bare() -> StatusCode {
        match fail("no template") { Ok(()) => StatusCode::OK, Err(e) => { error!("{e}"); BROKEN } }
    }
    async fn insert() -> Result<(), StatusCode> {
        fail("read-only").map_err(|e| { error!("{e}"); StatusCode::BAD_REQUEST })
    }
    async fn file(Path(name): Path<String>) -> Result<(), StatusCode> {
        fail("permission denied").map_err(|e| { error!("reading /srv/{name}: {e}"); StatusCode::NOT_FOUND })
    }
    async fn vague() -> Result<(), StatusCode> {
        Err(Vague { row: 7 }).map_err(|e| { error!("{e:?}"); BROKEN })
    }
    struct Login(io::Error);
    impl IntoResponse for Login {
        fn into_response(self) -> Response { error!("{}", self.0); StatusCode::UNAUTHORIZED.into_response() }
    }
    fn internal(e: &io::Error) -> StatusCode { error!("storage: {e}"); BROKEN }
    async fn shared() -> Result<(), StatusCode> {
        match fail("no space") { Ok(()) => Ok(()), Err(e) => Err(internal(&e)) }
    }
    async fn recovered() -> StatusCode {
        if let Err(e) = fail("cache is cold") { error!("{e}"); }
        StatusCode::OK
    }
    #[instrument(err)]
    async fn instrumented() -> Result<(), StatusCode> { Err(StatusCode::BAD_GATEWAY) }
    #[instrument(err)]
    async fn refused() -> Result<(), StatusCode> { fail("locked").map_err(|_| StatusCode::CONFLICT) }
    #[instrument(err)]
    async fn redirect() -> io::Result<()> { fail("no session store") }

    pub fn app() -> Router {
        routes!().layer(tower_http::catch_panic::CatchPanicLayer::new())
    }
}

#[rustfmt::skip]
mod after {
    use tracing::{error, instrument};
    use wrap_error::{Blame, WrapErrorLayer, note_cause, wrap_error};

    use super::*;

    #[wrap_error(note = true)]
    async fn closure() -> Result<(), StatusCode> {
        fail("db down").map_err(|_| BROKEN)
    }
    #[wrap_error(note = true)]
    async fn arm() -> Result<(), StatusCode> {
        if let Err(e) = fail("queue is full") { note_cause!(e); return Err(BROKEN); }
        Ok(())
    }
    async fn bare() -> StatusCode {
        match fail("no template") { Ok(()) => StatusCode::OK, Err(e) => { note_cause!(e); BROKEN } }
    }
    #[wrap_error(note = true)]
    async fn insert() -> Result<(), StatusCode> {
        fail("read-only").map_err(|e| { note_cause!(e, blame = Blame::Server); StatusCode::BAD_REQUEST })
    }
    #[wrap_error(note = true)]
    async fn file(Path(name): Path<String>) -> Result<(), StatusCode> {
        fail("permission denied").map_err(|e| {
            note_cause!(format!("reading /srv/{name}: {e}"), blame = Blame::Server);
            StatusCode::NOT_FOUND
        })
    }
    #[wrap_error(note = true)]
    async fn vague() -> Result<(), StatusCode> {
        Err(Vague { row: 7 }).map_err(|e| { note_cause!(format!("{e:?}")); BROKEN })
    }
    struct Login(io::Error);
    impl IntoResponse for Login {
        fn into_response(self) -> Response { note_cause!(self.0, blame = Blame::Server); StatusCode::UNAUTHORIZED.into_response() }
    }
    #[track_caller]
    fn internal(e: &io::Error) -> StatusCode { note_cause!(format!("storage: {e}")); BROKEN }
    #[wrap_error(note = true)]
    async fn shared() -> Result<(), StatusCode> {
        match fail("no space") { Ok(()) => Ok(()), Err(e) => Err(internal(&e)) }
    }
    async fn recovered() -> StatusCode {
        if let Err(e) = fail("cache is cold") { error!("{e}"); }
        StatusCode::OK
    }
    #[instrument]
    #[wrap_error(note = true)]
    async fn instrumented() -> Result<(), StatusCode> { Err(StatusCode::BAD_GATEWAY) }
    #[instrument]
    #[wrap_error(note = true)]
    async fn refused() -> Result<(), StatusCode> {
        fail("locked").map_err(|e| { note_cause!(e, blame = Blame::Server); StatusCode::CONFLICT })
    }
    #[instrument(err)]
    async fn redirect() -> io::Result<()> { fail("no session store") }

    pub fn app() -> Router {
        routes!().layer(WrapErrorLayer::new().http())
    }
}

/// The status, and the level and the text of the request's one event.
async fn visit(app: Router, path: &str) -> (StatusCode, Value, String) {
    let log = Log::start();
    let mut connection = Connection::open(web::serve(app).await, Version::HTTP_11).await;
    let (status, lines) = (connection.get(path).await.status, log.text());
    let all = lines
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap());
    let is_shown = |event: &Value| event["level"] == "ERROR" || event["level"] == "WARN";
    let [event] = <[Value; 1]>::try_from(all.filter(is_shown).collect::<Vec<_>>()).unwrap();
    let text = event["message"].as_str().or(event["error"].as_str());
    (status, event["level"].clone(), text.unwrap().to_owned())
}

#[tokio::test]
async fn each_failure_keeps_its_one_event_its_level_and_all_its_text() {
    let paths = "closure arm bare insert file/a.png vague login shared recovered instrumented refused redirect panic";
    for path in paths.split(' ').map(|path| format!("/{path}")) {
        let (before, after) = (
            visit(before::app(), &path).await,
            visit(after::app(), &path).await,
        );
        assert_eq!((before.0, &before.1), (after.0, &after.1), "{path}");
        let said = before.2.trim_start_matches("Service panicked: ");
        assert!(
            before.1 == "ERROR" && after.2.matches(said).count() == 1,
            "{before:?} {after:?}"
        );
    }
}
