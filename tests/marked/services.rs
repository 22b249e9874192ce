//! Marked functions that give the request to a service, and errors that answer through another.

use std::time::Duration;

use axum::Router;
use axum::extract::{Path, Request};
use axum::middleware::{Next, from_fn};
use axum::response::{IntoResponse, Response};
use http::StatusCode;
use tower::{Service, ServiceExt};
use wrap_error::{note_cause, wrap_error};

use crate::{Foreign, app, ask, check, earlier, event, fail, load, read, save, unmarked};

const LONG: Duration = Duration::from_secs(60);
const UNEXPLAINED: &str = "the service answered 500 Internal Server Error";

#[wrap_error(note = true)]
async fn handler() -> Result<(), Foreign> {
    load("full").await
}

/// A helper that notes, itself and through a function that isn't marked.
#[wrap_error(note = true)]
fn noting() -> Result<(), Foreign> {
    fn elsewhere() {
        note_cause!("colder");
    }
    note_cause!("cold");
    elsewhere();
    Err(Foreign::Internal)
}

async fn assert_event(routes: Router, path: &str, (causes, mark): (&str, &str)) {
    let (_, events) = ask(routes, path).await;
    assert_eq!(events.len(), 1, "{path}");
    assert_eq!(read(&events[0]), (causes.into(), mark.into()), "{path}");
}

#[tokio::test]
async fn what_a_middlewares_helpers_recover_from_is_nobodys_cause() {
    #[wrap_error(note = true)]
    async fn session(
        Path(case): Path<u8>,
        request: Request,
        next: Next,
    ) -> Result<Response, Foreign> {
        _ = (save("cold"), noting());
        let response = match case {
            0 => next.run(request).await,
            1 => tokio::time::timeout(LONG, next.run(request)).await.unwrap(),
            2 => next.clone().run(request).await,
            3 => tokio::join!(next.run(request), load("cold")).0,
            4 => tokio::select! { response = next.run(request) => response },
            5 => Box::pin(async { next.run(request).await }).await,
            _ => {
                let rest = next.run(request);
                tokio::pin!(rest);
                _ = load("cold").await;
                rest.await
            }
        };
        _ = (save("cold"), load("cold").await, noting());
        Ok(response)
    }
    let unexplained = async || StatusCode::INTERNAL_SERVER_ERROR;
    for path in (0..7).map(|case| format!("/{case}")) {
        let twice = app(handler).layer(from_fn(session)).layer(from_fn(session));
        assert_event(twice, &path, ("internal error: full", "load")).await;
        assert_event(
            app(unexplained).layer(from_fn(session)),
            &path,
            (UNEXPLAINED, ""),
        )
        .await;
    }
}

#[tokio::test]
async fn a_middlewares_own_failure_has_its_own_cause() {
    #[wrap_error(note = true)]
    async fn guard(request: Request, next: Next) -> Result<Response, Foreign> {
        let path = request.uri().clone();
        if path == "/before" {
            save("no session")?;
        }
        let response = next.run(request).await;
        if path == "/after" {
            save("no session")?;
        }
        unmarked(0)?; // <twin>
        Ok(response)
    }
    let routes = || app(handler).layer(from_fn(guard));
    assert_event(routes(), "/before", ("internal error: no session", "save")).await;
    assert_event(routes(), "/after", ("internal error: no session", "save")).await;
    assert_event(routes(), "/twin", ("internal error", "twin")).await;
}

#[tokio::test]
async fn behind_any_other_service_a_handlers_failure_is_an_earlier_one() {
    async fn dispatch(tenant: Router, request: Request) -> Response {
        tenant.oneshot(request).await.into_response()
    }
    #[wrap_error(note = true)]
    async fn outer(Path(case): Path<u8>, request: Request) -> Result<Response, Foreign> {
        let mut tenant = Router::new().fallback(handler);
        let response = match case {
            0 => tenant.oneshot(request).await.into_response(),
            1 => tenant.call(request).await.into_response(),
            2 => ServiceExt::oneshot(tenant, request).await.into_response(),
            3 => axum::handler::Handler::call(handler, request, ()).await,
            _ => dispatch(tenant, request).await,
        };
        _ = save("cold");
        Ok(response)
    }
    for case in 0..5 {
        let event = event(outer, case).await;
        assert_eq!(read(&event).0, UNEXPLAINED);
        assert_eq!(
            earlier(&event),
            ["load: internal error: full", "save: internal error: cold"]
        );
    }
}

#[tokio::test]
async fn a_helper_that_is_given_the_request_is_still_a_helper() {
    #[wrap_error(note = true)]
    async fn cached(_: Request) -> Result<Response, Foreign> {
        load("full").await.map(IntoResponse::into_response)
    }
    #[wrap_error(note = true)]
    async fn outer(Path(case): Path<u8>, request: Request) -> Result<Response, Foreign> {
        if case == 0 {
            return cached(request).await;
        }
        _ = cached(request).await;
        Ok(StatusCode::INTERNAL_SERVER_ERROR.into_response())
    }
    check(
        outer,
        &[("internal error: full", "load"), (UNEXPLAINED, "")],
    )
    .await;
}

#[derive(Debug)]
enum Refused {
    Unknown,
    Expired,
}

impl IntoResponse for Refused {
    fn into_response(self) -> Response {
        note_cause!(self);
        StatusCode::UNAUTHORIZED.into_response()
    }
}

#[derive(Debug)]
struct Challenge;

impl IntoResponse for Challenge {
    fn into_response(self) -> Response {
        ([("www-authenticate", "Basic")], Refused::Unknown).into_response()
    }
}

#[wrap_error(note = true)]
async fn challenging() -> Result<(), Challenge> {
    fail("bad signature").map_err(|_| Challenge) // <challenge>
}

#[tokio::test]
async fn an_answer_that_hands_over_to_a_noting_one_loses_neither_line_nor_text() {
    let event = event(challenging, 0).await;
    assert_eq!(read(&event).0, "Unknown");
    assert_eq!(earlier(&event), ["challenge: bad signature"]);
}

#[tokio::test]
async fn a_plain_middleware_that_then_fails_has_its_own_cause() {
    #[wrap_error(note = true)]
    async fn refusing() -> Result<(), Refused> {
        fail("bad signature").map_err(|_| Refused::Unknown)
    }
    #[wrap_error(note = true)]
    async fn bare() -> Result<(), StatusCode> {
        fail("full").map_err(|_| StatusCode::CONFLICT)
    }
    async fn expire(Path(case): Path<u8>, request: Request, next: Next) -> Response {
        next.run(request).await;
        match case {
            0 => {}
            1 => tokio::task::yield_now().await,
            _ => {
                note_cause!(Refused::Expired);
                return StatusCode::UNAUTHORIZED.into_response();
            }
        }
        Refused::Expired.into_response()
    }
    let cases = [
        (app(challenging), "/0"),
        (app(refusing), "/0"),
        (app(bare), "/0"),
        (app(handler), "/1"),
        (app(handler), "/2"),
    ];
    for (routes, path) in cases {
        assert_event(routes.layer(from_fn(expire)), path, ("Expired", "")).await;
    }
}

#[test]
fn another_type_that_is_named_next_runs_as_it_was_written() {
    struct Next;

    impl Next {
        fn run(&self, n: u8) -> Result<u8, Foreign> {
            Ok(n)
        }
    }
    #[wrap_error(note = true)]
    fn step(next: Next) -> Result<u8, Foreign> {
        next.run(next.run(7)?)
    }
    assert_eq!(step(Next), Ok(7));
}
