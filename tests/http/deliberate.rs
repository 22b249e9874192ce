//! Which problems and rejections are the answer, and which stay hidden.

use axum::Json;
use fixtures::web::VERSIONS;
use fixtures::{DbError, MARKER};
use http::StatusCode;
use tower::BoxError;
use wrap_error::Error;
use wrap_error::http::Problem;

use crate::{app, get, recorded};

#[derive(Debug, thiserror::Error)]
enum Shop {
    #[error("the shop failed")]
    Ours(#[source] Error),
    #[error(transparent)]
    Transparent(Error),
    #[error(transparent)]
    Other(anyhow::Error),
    #[error(transparent)]
    Unwrapped(Problem),
}

type Way = fn(Error) -> Error;

const PLAIN: [Way; 6] = [
    |e| Error::new(Shop::Ours(e)),
    |e| Error::new(Shop::Transparent(e)),
    |e| Error::new(Shop::Other(e.into())),
    |e| Error::new(anyhow::Error::new(Shop::Ours(e))),
    |e| Error::new(eyre::Report::new(e)),
    |e| Error::new(std::io::Error::from(e)),
];

const WITH_CONTEXT: [Way; 6] = [
    |e| Error::new(anyhow::Error::new(e).context("reading the reply")),
    |e| {
        Error::new(BoxError::from(
            anyhow::Error::new(e).context("reading the reply"),
        ))
    },
    |e| {
        Error::new(Shop::Other(
            anyhow::Error::new(e).context("reading the reply"),
        ))
    },
    |e| {
        Error::new(Shop::Ours(Error::new(
            anyhow::Error::new(e).context("reading"),
        )))
    },
    |e| Error::new(eyre::Report::new(e).wrap_err("reading the reply")),
    |e| {
        Error::new(BoxError::from(
            eyre::Report::new(e).wrap_err("reading the reply"),
        ))
    },
];

/// The status that the client gets, and whether it sees the marker.
async fn answer(error: Error) -> (u16, bool) {
    let (layer, recorder) = recorded();
    let reply = get(app(error.clone()).layer(layer), VERSIONS[0]).await;
    assert_eq!(reply.problem()["error_id"], error.id().to_string());
    assert_eq!(
        recorder.single().is_client_fault(),
        reply.status.is_client_error()
    );
    (reply.status.as_u16(), reply.mentions(MARKER))
}

fn problem() -> Problem {
    Problem::new(StatusCode::GONE).detail(MARKER)
}

#[tokio::test]
async fn a_problem_that_we_wrapped_is_the_answer_whatever_is_put_around_it() {
    for way in PLAIN.into_iter().chain(WITH_CONTEXT) {
        assert_eq!(answer(way(problem().into())).await, (410, true));
    }
    assert_eq!(
        answer(Error::new(Shop::Unwrapped(problem()))).await,
        (500, false)
    );
}

#[tokio::test]
async fn a_rejection_that_we_wrapped_is_the_answer_except_under_context() {
    let rejected =
        || Error::new(Json::<u8>::from_bytes(format!("{MARKER:?}").as_bytes()).unwrap_err());
    for (index, way) in PLAIN.into_iter().enumerate() {
        assert_eq!(answer(way(rejected())).await, (422, true), "case {index}");
    }
    for (index, way) in WITH_CONTEXT.into_iter().enumerate() {
        assert_eq!(answer(way(rejected())).await, (500, false), "case {index}");
        let deep = (0..70).fold(rejected(), |e, _| Error::new(e));
        assert_eq!(
            answer(way(deep)).await,
            (500, false),
            "case {index}, past the limit of frames"
        );
    }
}

#[cfg(feature = "tonic")]
#[tokio::test]
async fn a_status_is_a_500_but_the_problem_that_it_was_made_from_is_the_answer() {
    use tonic::Status;

    assert_eq!(
        answer(Error::new(Status::not_found(MARKER))).await,
        (500, false)
    );
    assert_eq!(
        answer(Error::new(Status::from(Error::from(problem())))).await,
        (410, true)
    );
}

#[tokio::test]
async fn a_problem_that_is_a_reports_context_is_the_answer() {
    use anyhow::Context;

    fn missing() -> Problem {
        Problem::new(StatusCode::NOT_FOUND).detail("No such order.")
    }
    let cases: &[fn() -> Error] = &[
        || None::<()>.context(missing()).unwrap_err().into(),
        || anyhow::Error::new(DbError).context(missing()).into(),
        || {
            anyhow::Error::new(DbError)
                .context(missing())
                .context("loading")
                .into()
        },
        #[cfg(feature = "eyre")]
        || eyre::Report::new(DbError).wrap_err(missing()).into(),
    ];
    for &fail in cases {
        let (layer, recorder) = recorded();
        let reply = get(app(async move || fail()).layer(layer), VERSIONS[0]).await;
        assert_eq!(reply.problem()["detail"], "No such order.");
        let error = recorder.single();
        assert!(error.is_client_fault() && error.find::<Problem>().is_some());
        assert!(reply.status == 404 && !reply.mentions(MARKER));
    }
}
