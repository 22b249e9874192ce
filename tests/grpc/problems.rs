//! A `Problem` over gRPC.

use fixtures::rpc::{Echo, Kind};
use fixtures::{DbError, MARKER};
use http::{HeaderValue, StatusCode};
use tonic::{Code, Status};
use wrap_error::Error;
use wrap_error::http::Problem;
use wrap_error::prelude::*;

use crate::{Mount, fail_every_way, recorded};

#[tokio::test]
async fn each_status_has_its_code_and_its_blame() {
    use Code::*;
    let codes = [
        (400, InvalidArgument),
        (401, Unauthenticated),
        (403, PermissionDenied),
        (404, NotFound),
        (409, Aborted),
        (410, FailedPrecondition),
        (413, ResourceExhausted),
        (416, OutOfRange),
        (422, InvalidArgument),
        (429, ResourceExhausted),
        (499, Cancelled),
        (500, Internal),
        (501, Unimplemented),
        (502, Internal),
        (503, Unavailable),
        (504, DeadlineExceeded),
    ];
    for (status, code) in codes {
        let (layer, recorder) = recorded();
        let problem = Problem::new(StatusCode::from_u16(status).unwrap()).title("Title");
        let echo = Echo::failing_with(move || Error::from(problem.clone()).into());
        let sent = Kind::Unary
            .failure(&Mount::Server.serve(layer, echo).await, &["fail"])
            .await;
        let error = recorder.single();
        assert_eq!((sent.code(), error.is_client_fault()), (code, status < 500));
        assert_eq!(sent.message(), format!("Title (error id {})", error.id()));
    }
}

#[tokio::test]
async fn the_detail_is_the_message_and_the_cause_stays_behind() {
    let fail = || {
        let problem = Problem::new(StatusCode::NOT_FOUND).detail("no such order");
        let error = Err::<(), _>(Status::internal(MARKER))
            .or_problem(problem)
            .unwrap_err();
        Error::new(anyhow::Error::new(error).context(DbError)).into()
    };
    for (status, error) in fail_every_way(|layer| layer, fail).await {
        assert_eq!(
            status.message(),
            format!("no such order (error id {})", error.id())
        );
        assert_eq!(error.find::<Status>().unwrap().message(), MARKER);
    }
}

#[tokio::test]
async fn a_detail_that_is_cut_keeps_the_id() {
    let fail = || Error::from(Problem::new(StatusCode::CONFLICT).detail("é".repeat(9000))).into();
    for (status, error) in fail_every_way(|layer| layer, fail).await {
        assert!(
            status
                .message()
                .ends_with(&format!("é (error id {})", error.id()))
        );
    }
}

#[tokio::test]
async fn headers_are_metadata_unless_they_would_spoil_the_status() {
    const SPOILERS: [(&str, &[u8]); 8] = [
        ("grpc-status", b"0"),
        ("grpc-message", b"0"),
        ("grpc-status-details-bin", b"0"),
        ("content-type", b"0"),
        ("content-length", b"7"),
        ("connection", b"close"),
        ("x-trace-bin", b"!"),
        ("x-name", b"\xff"),
    ];
    let fail = || {
        let problem = Problem::new(StatusCode::TOO_MANY_REQUESTS)
            .header(http::header::RETRY_AFTER, 30.into());
        let add = |problem: Problem, (name, value): (&str, &[u8])| {
            problem.header(
                name.parse().unwrap(),
                HeaderValue::from_bytes(value).unwrap(),
            )
        };
        Error::from(SPOILERS.into_iter().fold(problem, add)).into()
    };
    for (status, _) in fail_every_way(|layer| layer, fail).await {
        assert!(status.code() == Code::ResourceExhausted && status.details().is_empty());
        let headers = status.metadata().clone().into_headers();
        assert_eq!(headers["retry-after"], "30");
        assert!(
            SPOILERS
                .iter()
                .all(|(name, value)| headers.get(*name).is_none_or(|sent| sent != *value))
        );
    }
}

#[cfg(feature = "axum")]
#[tokio::test]
async fn a_rejection_is_internal() {
    let fail = || Error::new(axum::Json::<u8>::from_bytes(b"x").unwrap_err()).into();
    for (status, error) in fail_every_way(|layer| layer, fail).await {
        crate::assert_internal(&status, &error);
    }
}
