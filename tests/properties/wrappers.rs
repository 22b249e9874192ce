//! A failure of a random kind, under what users put around errors, answered over both protocols.

use std::sync::Arc;

use axum::body::Body;
use fixtures::log::Log;
use fixtures::{DbError, MARKER};
use http::{Request, Response, StatusCode};
use http_body_util::BodyExt;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use tonic::{Code, Status};
use tower::{BoxError, Layer, ServiceExt, service_fn};
use wrap_error::http::Problem;
use wrap_error::testing::Recorder;
use wrap_error::{Error, WrapErrorLayer, wrap_with};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Problem,
    Rejection,
    Status,
    Timeout,
    Shed,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Around {
    /// One of our wrappers, with a callback.
    Ours,
    Variant,
    Transparent,
    Anyhow,
    AnyhowContext,
    Eyre,
    EyreContext,
    Arc,
    Io,
}

#[derive(Debug, thiserror::Error)]
enum Shop {
    #[error("the shop failed at {MARKER}")]
    Variant(#[source] BoxError),
    #[error(transparent)]
    Transparent(BoxError),
}

impl Kind {
    /// What a client may be shown of one is the word "meant".
    fn error(self) -> Error {
        match self {
            Self::Problem => Problem::new(StatusCode::NOT_FOUND).detail("meant").into(),
            Self::Rejection => Error::new(axum::Json::<u8>::from_bytes(br#""meant""#).unwrap_err()),
            Self::Status => Error::new(Status::not_found("meant")),
            Self::Timeout => Error::new(tower::timeout::error::Elapsed::new()),
            Self::Shed => Error::new(tower::load_shed::error::Overloaded::new()),
            Self::Other => Error::new(DbError),
        }
    }

    /// The status and the code in the table of answers.
    fn expected(self, around: &[Around], grpc: bool) -> (u16, Code) {
        let has_context =
            around.contains(&Around::AnyhowContext) || around.contains(&Around::EyreContext);
        let is_bare = around.iter().all(|around| *around == Around::Ours);
        match self {
            Self::Problem => (404, Code::NotFound),
            Self::Rejection if !grpc && !has_context => (422, Code::Internal),
            Self::Status if grpc && is_bare => (500, Code::NotFound),
            Self::Timeout => (504, Code::DeadlineExceeded),
            Self::Shed => (503, Code::ResourceExhausted),
            _ => (500, Code::Internal),
        }
    }
}

impl Around {
    fn put(self, error: BoxError, recorder: &Recorder) -> BoxError {
        match self {
            Self::Ours => wrap_with(|| Err::<(), _>(error), recorder.callback())
                .unwrap_err()
                .into(),
            Self::Variant => Shop::Variant(error).into(),
            Self::Transparent => Shop::Transparent(error).into(),
            Self::Anyhow => anyhow::Error::from_boxed(error).into(),
            Self::AnyhowContext => anyhow::Error::from_boxed(error).context(MARKER).into(),
            Self::Eyre => eyre::eyre!(error).into(),
            Self::EyreContext => eyre::eyre!(error).wrap_err(MARKER).into(),
            Self::Arc => Arc::<dyn std::error::Error + Send + Sync>::from(error).into(),
            Self::Io => std::io::Error::other(error).into(),
        }
    }
}

/// All that the client sees, and the status and the code in it.
async fn answer(
    error: BoxError,
    grpc: bool,
    recorders: &[Recorder; 2],
) -> (String, u16, Option<Code>) {
    let mut error = Some(error);
    let inner =
        service_fn(move |_| std::future::ready(Err::<Response<Body>, _>(error.take().unwrap())));
    let [first, second] = recorders
        .each_ref()
        .map(|r| WrapErrorLayer::with_callback(r.callback()));
    let request = Request::post("/a.B/C")
        .header("content-type", "application/grpc")
        .body(())
        .unwrap();
    let response = if grpc {
        second
            .grpc()
            .layer(first.grpc().layer(inner))
            .oneshot(request)
            .await
            .unwrap()
            .map(Body::new)
    } else {
        second
            .http()
            .layer(first.http().layer(inner))
            .oneshot(request)
            .await
            .unwrap()
            .map(Body::new)
    };
    let (head, body) = response.into_parts();
    let seen = format!(
        "{:?} {:?}",
        head.headers,
        body.collect().await.unwrap().to_bytes()
    );
    (
        seen,
        head.status.as_u16(),
        Status::from_header_map(&head.headers).map(|status| status.code()),
    )
}

proptest! {
    #![proptest_config(crate::config())]

    #[test]
    fn one_id_one_event_each_callback_once_no_hidden_text_and_the_tables_blame(
        kind in select(vec![Kind::Problem, Kind::Rejection, Kind::Status, Kind::Timeout, Kind::Shed, Kind::Other]),
        around in vec(select(vec![
            Around::Ours, Around::Variant, Around::Transparent, Around::Anyhow, Around::AnyhowContext,
            Around::Eyre, Around::EyreContext, Around::Arc, Around::Io,
        ]), 0..8),
        grpc: bool,
    ) {
        let (log, wrappers, layers) = (Log::start(), Recorder::new(), [Recorder::new(), Recorder::new()]);
        let first = kind.error();
        let error = around.iter().fold(first.clone().into(), |error, around| around.put(error, &wrappers));
        let (seen, status, code) = futures::executor::block_on(answer(error, grpc, &layers));

        let expected = kind.expected(&around, grpc);
        prop_assert_eq!((status, code), if grpc { (200, Some(expected.1)) } else { (expected.0, None) });
        let is_meant = if grpc { expected.1 == Code::NotFound } else { expected.0 < 500 };
        prop_assert!(!seen.contains(MARKER) && seen.contains("meant") == is_meant, "{}", seen);

        let ours = around.iter().filter(|around| **around == Around::Ours).count();
        prop_assert_eq!(wrappers.errors().iter().map(Error::id).collect::<Vec<_>>(), vec![first.id(); ours]);
        for error in layers.iter().map(Recorder::single) {
            prop_assert_eq!((error.id(), error.is_client_fault()), (first.id(), is_meant));
            prop_assert_eq!(error.fingerprint(), first.fingerprint());
        }
        prop_assert_eq!(&log.single()["error.id"], &first.id().to_string());
        prop_assert_eq!(&log.single()["level"], if is_meant { "WARN" } else { "ERROR" });
    }
}
