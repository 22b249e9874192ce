//! Notes in all four kinds of gRPC call.

use std::error::Error as _;
use std::sync::Arc;

use fixtures::DbError;
use fixtures::rpc::{self, Echo, Kind, Probe, ProbeServer, Text, Texts};
use futures::{StreamExt, stream};
use tonic::service::Routes;
use tonic::{Code, Request, Response, Status, Streaming};
use tower::Layer;
use wrap_error::{Error, note_cause, track_from};

use crate::{AppError, causes, disk, lines, recorded};

async fn call(probe: impl Probe, kind: Kind) -> (Status, Error) {
    let (layer, recorder) = recorded();
    let address = rpc::serve(Routes::new(
        layer
            .mask_server_errors(false)
            .grpc()
            .layer(ProbeServer::new(probe)),
    ))
    .await;
    let status = kind.failure(&rpc::channel(address), &["a", "fail"]).await;
    (status, recorder.single())
}

async fn every_kind(fail: fn() -> Result<(), Status>) -> Vec<Error> {
    let mut errors = Vec::new();
    for kind in Kind::ALL {
        let (status, error) = call(Echo::failing_with(move || fail().unwrap_err()), kind).await;
        assert_eq!(
            (status.code(), status.message()),
            (Code::Unavailable, "try again")
        );
        errors.push(error);
    }
    errors
}

const LINE: u32 = line!() + 2;
fn load() -> Result<(), AppError> {
    Ok(disk("full")?)
}

#[tokio::test]
async fn a_noted_cause_goes_beneath_the_status() {
    let fail = || {
        note_cause!(load().unwrap_err());
        Err(Status::unavailable("try again"))
    };
    for error in every_kind(fail).await {
        assert!(
            causes(&error).ends_with(r#""try again": full"#),
            "{error:#}"
        );
        assert_eq!(lines(&error)[0], LINE);
        assert_eq!(error.find::<Status>().unwrap().message(), "try again");
        assert_eq!(crate::sources(&error)[1..], ["full"]);
    }
}

#[derive(Debug, thiserror::Error)]
#[error(transparent)]
struct RpcError(AppError);

#[track_from]
impl From<RpcError> for Status {
    fn from(RpcError(error): RpcError) -> Self {
        let mut status = Self::unavailable("try again");
        status.set_source(Arc::new(error));
        status
    }
}

#[tokio::test]
async fn a_tracked_conversion_that_sets_a_source_keeps_the_typed_cause_and_both_lines_and_ignores_a_note()
 {
    const QUESTION: u32 = line!() + 3;
    fn fail() -> Result<(), Status> {
        note_cause!(DbError);
        Ok(load().map_err(RpcError)?)
    }
    for error in every_kind(fail).await {
        assert!(error.find::<AppError>().is_some() && !causes(&error).contains("database"));
        assert_eq!(lines(&error), [LINE, QUESTION]);
    }
    let status = fail().unwrap_err();
    assert!(status.source().unwrap().is::<Error>() && !status.to_string().contains('\n'));
}

#[tokio::test]
async fn with_a_tracked_conversion_one_question_mark_is_one_fault_in_every_method() {
    let errors = every_kind(|| Err(RpcError(AppError::Invalid("name".into())))?).await;
    assert!(
        errors
            .iter()
            .all(|e| e.fingerprint() == errors[0].fingerprint())
    );

    let bare = every_kind(|| Err(Status::unavailable("try again"))).await;
    assert_ne!(bare[0].fingerprint(), bare[1].fingerprint());
}

#[tokio::test]
async fn a_plain_source_of_a_status_gets_its_line() {
    let fail = || {
        let mut status = Status::unavailable("try again");
        status.set_source(Arc::new(load().unwrap_err()));
        status
    };
    assert_eq!(
        lines(&call(Echo::failing_with(fail), Kind::Unary).await.1)[0],
        LINE
    );
}

#[tokio::test]
async fn a_successful_head_clears_the_cause_and_keeps_the_lines() {
    struct Recovers;

    #[tonic::async_trait]
    impl Probe for Recovers {
        type DownloadStream = Texts;
        type ChatStream = Texts;

        async fn download(&self, _: Request<Text>) -> Result<Response<Texts>, Status> {
            note_cause!(DbError);
            Ok(Response::new(
                stream::iter([Err(Status::aborted("later"))]).boxed(),
            ))
        }

        async fn chat(&self, _: Request<Streaming<Text>>) -> Result<Response<Texts>, Status> {
            let early = stream::iter([load().unwrap_err()]);
            Ok(Response::new(
                early.map(|error| Err(RpcError(error).into())).boxed(),
            ))
        }

        async fn unary(&self, _: Request<Text>) -> Result<Response<Text>, Status> {
            unimplemented!()
        }

        async fn upload(&self, _: Request<Streaming<Text>>) -> Result<Response<Text>, Status> {
            unimplemented!()
        }
    }
    assert!(causes(&call(Recovers, Kind::Download).await.1).ends_with(r#""later""#));
    assert_eq!(lines(&call(Recovers, Kind::Chat).await.1)[0], LINE);
}

/// It is made by hand, and its conversion throws it away.
#[derive(Debug, thiserror::Error)]
#[error("the call failed")]
struct Dropped(#[source] AppError);

#[track_from]
impl From<Dropped> for Status {
    fn from(_: Dropped) -> Self {
        let mut status = Self::unavailable("try again");
        status.metadata_mut().insert("x-hint", 7.into());
        status
    }
}

const TRACKED: u32 = line!() + 2;
fn tracked() -> Result<(), Status> {
    Ok(load().map_err(Dropped)?)
}

#[tokio::test]
async fn a_tracked_conversion_is_the_whole_recipe_and_no_twin_gets_its_cause() {
    for error in every_kind(tracked).await {
        assert!(
            causes(&error).ends_with("the call failed: full"),
            "{error:#}"
        );
        assert_eq!(lines(&error), [LINE, TRACKED]);
    }
    let twin = || tracked().or_else(|_| Err(Dropped(AppError::Invalid("name".into())))?);
    for error in every_kind(twin).await {
        assert!(causes(&error).ends_with("invalid: name"), "{error:#}");
        assert_eq!(lines(&error), [line!() - 3]);
    }
    let bare = Echo::failing_with(|| {
        drop(tracked());
        Status::unavailable("try again")
    });
    let (_, error) = call(bare, Kind::Unary).await;
    assert!(causes(&error).ends_with(r#""try again""#) && lines(&error).is_empty());
}

#[tokio::test]
async fn a_tracked_status_takes_its_cause_and_its_line_out_of_another_thread() {
    let elsewhere = || std::thread::spawn(tracked).join().unwrap();
    for error in every_kind(elsewhere).await {
        assert!(
            causes(&error).ends_with("the call failed: full"),
            "{error:#}"
        );
        assert_eq!(lines(&error), [TRACKED]);
    }
    let (status, _) = call(
        Echo::failing_with(|| tracked().unwrap_err()),
        Kind::Download,
    )
    .await;
    assert_eq!(status.metadata().get("x-hint").unwrap(), "7");
}

#[tokio::test]
async fn a_tracked_status_with_no_line_keeps_its_cause_and_is_a_fault_of_its_method() {
    let by_std = || {
        load()
            .map_err(|_| Dropped(AppError::Invalid("name".into())))
            .map_err(Status::from)
    };
    let errors = every_kind(by_std).await;
    assert!(causes(&errors[0]).ends_with("invalid: name"));
    assert_ne!(errors[0].fingerprint(), errors[1].fingerprint());
}

#[tokio::test]
async fn a_tracked_status_keeps_a_source_that_it_has_and_nested_conversions_are_one_frame() {
    #[derive(Debug, thiserror::Error)]
    #[error(transparent)]
    struct Nested(RpcError);

    #[track_from]
    impl From<Nested> for Status {
        fn from(Nested(error): Nested) -> Self {
            error.into()
        }
    }
    let fail = || Err(Nested(RpcError(load().unwrap_err())))?;
    for error in every_kind(fail).await {
        assert!(error.find::<AppError>().is_some());
        assert_eq!(lines(&error), [LINE, line!() - 3]);
    }
}
