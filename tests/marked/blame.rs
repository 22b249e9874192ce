//! `note_cause!(error, blame = ..)`: a server's fault stays one, whatever it is answered with.

use std::io;
use std::time::Duration;

use axum::Router;
use axum::extract::Path;
use axum::response::{IntoResponse, Response};
use fixtures::log::Log;
use fixtures::web::{self, Connection};
use http::{StatusCode, Version};
use wrap_error::testing::Recorder;
use wrap_error::{Blame, Error, WrapErrorLayer, note_cause, wrap_error};

use crate::{Foreign, app, event, fail, read};

const REFUSED: Foreign = Foreign::NotFound;

#[wrap_error(note = true)]
fn store() -> Result<(), Foreign> {
    fail("full").map_err(|error| {
        note_cause!(error, blame = Blame::Server);
        REFUSED
    })
}

/// Checks the level and the causes of each case.
async fn levels<T: 'static>(
    handler: impl axum::handler::Handler<T, ()>,
    expected: &[(&str, &str)],
) {
    for (case, &(level, causes)) in expected.iter().enumerate() {
        let event = event(handler.clone(), case).await;
        assert_eq!(
            (&event["level"], &*read(&event).0),
            (&level.into(), causes),
            "case {case}"
        );
    }
}

#[tokio::test]
#[rustfmt::skip]
async fn the_blame_goes_where_its_cause_goes_and_that_is_said_once() {
    fn outage(error: &io::Error) -> Foreign {
        note_cause!(error, blame = Blame::Server);
        REFUSED
    }
    #[wrap_error(note = true)]
    fn plain() -> Result<(), Foreign> {
        fail("full").map_err(|_| REFUSED)
    }
    #[wrap_error(note = true)]
    async fn handler(Path(case): Path<u8>) -> Result<(), Foreign> {
        let Err(error) = fail("full") else { return Ok(()) };
        match case {
            0 => { note_cause!(error, blame = Blame::Server); Err(REFUSED) }
            1 => { note_cause!(error, blame = Some(Blame::Server)); Err(error).map_err(|_| REFUSED) }
            2 => { note_cause!(error, blame = Blame::Server); note_cause!(error); Err(REFUSED) }
            3 => store(),
            4 => store().map_err(|_| REFUSED),
            5 => plain().inspect_err(|error| note_cause!(error, blame = Blame::Server)),
            6 => fail("full").inspect_err(|error| note_cause!(error, blame = Blame::Server)).map_err(|_| REFUSED),
            7 => fail("full").map_err(|error| outage(&error)),
            _ => Err(outage(&error)),
        }
    }
    levels(handler, &[("ERROR", "not found: full"); 9]).await;
}

#[tokio::test]
#[rustfmt::skip]
async fn a_servers_fault_that_was_recovered_from_still_makes_a_failure_an_error() {
    #[wrap_error(note = true)]
    async fn handler(Path(case): Path<u8>) -> Result<StatusCode, Foreign> {
        match case {
            0 => store().or(Err(REFUSED))?,
            1 => { _ = store(); return Err(REFUSED); }
            2 => note_cause!("cold", blame = Blame::Server),
            3 => _ = fail("cold").inspect_err(|error| note_cause!(error, blame = Blame::Server)),
            _ => {
                _ = store();
                note_cause!("no order", blame = None);
                return Ok(StatusCode::NOT_FOUND);
            }
        }
        fail("no order").map(|()| StatusCode::OK).map_err(|_| REFUSED)
    }
    let (bare, own) = (("ERROR", "not found"), ("ERROR", "not found: no order"));
    levels(handler, &[bare, bare, own, own, ("ERROR", "no order")]).await;
    for (case, text) in ["full", "full", "cold", "cold", "full"].into_iter().enumerate() {
        let earlier = crate::earlier(&event(handler, case).await);
        assert!(earlier.len() == 1 && earlier[0].ends_with(text), "{earlier:?}");
    }
}

#[derive(Debug, thiserror::Error)]
enum Login {
    #[error("wrong password")]
    Password,
    #[error("no lookup")]
    Lookup(#[source] io::Error),
    #[error("no store")]
    Store(#[source] io::Error),
}

impl IntoResponse for Login {
    fn into_response(self) -> Response {
        note_cause!(
            self,
            blame = matches!(self, Self::Lookup(_)).then_some(Blame::Server)
        );
        StatusCode::UNAUTHORIZED.into_response()
    }
}

#[tokio::test]
async fn it_outlasts_a_later_note_and_a_carried_error() {
    #[wrap_error(note = true)]
    fn marked() -> Result<(), Login> {
        note_cause!("full", blame = Blame::Server);
        Err(Login::Password)
    }
    async fn handler(Path(case): Path<u8>) -> Response {
        let error = io::Error::other("full");
        if case >= 3 {
            note_cause!(error, blame = Blame::Server);
        }
        match case {
            0 | 3 => Login::Password.into_response(),
            1 => Login::Lookup(error).into_response(),
            2 => marked().into_response(),
            4 => Login::Store(error).into_response(),
            _ => (StatusCode::UNAUTHORIZED, Error::new(error), ()).into_response(),
        }
    }
    let expected = [
        ("WARN", "wrong password"),
        ("ERROR", "no lookup: full"),
        ("ERROR", "wrong password: full"),
        ("ERROR", "wrong password"),
        ("ERROR", "no store: full"),
        ("ERROR", "full"),
    ];
    levels(handler, &expected).await;
}

/// Its path is the status and the blame.
#[wrap_error(note = true)]
async fn chosen(Path(case): Path<String>) -> Result<(), StatusCode> {
    let (status, name) = case.split_at(3);
    let blame = [("client", Blame::Client), ("server", Blame::Server)];
    let blame = blame.into_iter().find(|(known, _)| *known == name);
    fail("full").map_err(|error| {
        note_cause!(error, blame = blame.map(|(_, blame)| blame));
        status.parse().unwrap()
    })
}

/// The levels of the events, and the callback's errors.
async fn visit(
    layer: impl FnOnce(WrapErrorLayer) -> WrapErrorLayer,
    cases: &[&str],
) -> (Vec<String>, Vec<Error>) {
    let (log, recorder) = (Log::start(), Recorder::new());
    let routes: Router =
        app(chosen).layer(layer(WrapErrorLayer::with_callback(recorder.callback())).http());
    let mut connection = Connection::open(web::serve(routes).await, Version::HTTP_11).await;
    for case in cases {
        let reply = connection.get(&format!("/{case}")).await;
        assert!(reply.status.as_str() == &case[..3]);
    }
    let level = |event: &serde_json::Value| event["level"].as_str().unwrap().to_owned();
    (log.events().iter().map(level).collect(), recorder.errors())
}

#[tokio::test]
async fn it_decides_the_level_and_the_callbacks_answer_and_leaves_the_fingerprint() {
    let (levels, errors) = visit(|layer| layer, &["404", "404server", "500", "500client"]).await;
    assert_eq!(levels, ["WARN", "ERROR", "ERROR", "WARN"]);
    let faults: Vec<_> = errors.iter().map(Error::is_client_fault).collect();
    assert_eq!(faults, [true, false, false, true]);
    assert_eq!(errors[0].fingerprint(), errors[1].fingerprint());
    assert_eq!(errors[2].fingerprint(), errors[3].fingerprint());
}

#[tokio::test]
async fn a_flood_of_the_clients_faults_does_not_throttle_the_servers() {
    let throttled = |layer: WrapErrorLayer| layer.throttle_logs(1, Duration::MAX);
    let (levels, errors) = visit(throttled, &["404", "404", "404server", "404server"]).await;
    let passed: Vec<_> = levels.iter().filter(|level| *level != "DEBUG").collect();
    assert!(
        passed == ["WARN", "ERROR"] && errors.len() == 4,
        "{levels:?}"
    );
}

#[tokio::test]
async fn the_hook_has_the_last_word() {
    let silent = visit(|layer| layer.blame(|_| None), &["404server"]).await;
    let overruling = visit(|layer| layer.blame(|_| Some(Blame::Client)), &["404server"]).await;
    assert_eq!([silent.0, overruling.0], [["ERROR"], ["WARN"]]);
}

#[cfg(feature = "metrics")]
#[test]
fn it_decides_the_counters_label() {
    let recorder = metrics_exporter_prometheus::PrometheusBuilder::new().build_recorder();
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap();
    let cases = ["404", "404server", "404server"];
    metrics::with_local_recorder(&recorder, || runtime.block_on(visit(|layer| layer, &cases)));
    let counters = recorder.handle().render();
    for count in [
        r#"error_type="404",fault="client"} 1"#,
        r#"error_type="404",fault="server"} 2"#,
    ] {
        assert!(counters.contains(count), "{counters}");
    }
}

#[tokio::test]
async fn it_outlasts_a_problem_a_bare_status_and_any_number_of_other_failures() {
    async fn handler(Path(case): Path<u8>) -> Response {
        note_cause!("disk is full", blame = Blame::Server);
        match case {
            0 => wrap_error::http::Problem::new(StatusCode::NOT_FOUND).into_response(),
            1 => (0..99)
                .map(|n| crate::save(&n.to_string()))
                .reduce(Result::or)
                .unwrap()
                .into_response(),
            _ => StatusCode::NOT_FOUND.into_response(),
        }
    }
    #[wrap_error(note = true)]
    async fn recovers() -> Result<StatusCode, Foreign> {
        _ = store();
        Ok(StatusCode::NOT_FOUND)
    }
    let mut events = vec![event(recovers, 0).await];
    for case in 0..3 {
        events.push(event(handler, case).await);
    }
    for event in events {
        let message = event["message"].as_str().unwrap();
        assert!(
            event["level"] == "ERROR" && message.matches("full").count() == 1,
            "{event}"
        );
    }
}

#[tokio::test]
async fn a_middlewares_blame_changes_the_whole_fingerprint_and_reaches_past_an_inner_layer() {
    use axum::extract::Request;
    use axum::middleware::{Next, from_fn};

    async fn identify(request: Request, next: Next) -> Response {
        if request.uri().path() == "/outage" {
            note_cause!("the account store is down", blame = Blame::Server);
        }
        next.run(request).await
    }
    #[wrap_error(note = true)]
    async fn handler() -> Result<(), StatusCode> {
        Err(StatusCode::UNAUTHORIZED)
    }
    for routes in [
        app(handler),
        app(handler).layer(WrapErrorLayer::new().http()),
    ] {
        let routes = routes.layer(from_fn(identify));
        let outage = crate::ask(routes.clone(), "/outage").await.1.pop().unwrap();
        let guest = crate::ask(routes, "/guest").await.1.pop().unwrap();
        assert!(
            outage["level"] == "ERROR" && outage.to_string().contains("account store"),
            "{outage}"
        );
        let [one, other] = [&outage, &guest]
            .map(|event| event["error.fingerprint"].as_str().unwrap()[..8].to_owned());
        assert!(guest["level"] == "WARN" && one != other, "{guest}");
    }
}

#[tokio::test]
#[rustfmt::skip]
async fn a_clients_blame_applies_only_to_the_failure_that_was_noted() {
    fn blamed() -> io::Result<()> {
        fail("no theme").inspect_err(|error| note_cause!(error, blame = Blame::Client))
    }
    #[wrap_error(note = true)]
    async fn marked(Path(case): Path<u8>) -> Result<(), Foreign> {
        if case == 0 {
            blamed()?;
        }
        _ = blamed();
        fail("no theme").map_err(|_| Foreign::Internal)
    }
    async fn unmarked(Path(case): Path<u8>) -> Response {
        let error = blamed().unwrap_err();
        match case {
            0 => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
            1 => Error::new(error).into_response(),
            2 => Error::new(anyhow::Error::new(error).context("the default")).into_response(),
            _ => std::panic::resume_unwind(Box::new("no theme")),
        }
    }
    levels(marked, &[("WARN", "internal error: no theme"), ("ERROR", "internal error: no theme")]).await;
    levels(unmarked, &[
        ("WARN", "no theme"), ("WARN", "no theme"), ("ERROR", "the default: no theme"), ("ERROR", "panicked: no theme"),
    ]).await;

    let job = tower::service_fn(async |()| blamed());
    let job = tower::Layer::layer(&WrapErrorLayer::new(), job);
    assert!(tower::ServiceExt::oneshot(job, ()).await.unwrap_err().is_client_fault());
}
