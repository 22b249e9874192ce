//! A stream's status finds its way back to its error.

use std::sync::{Arc, Mutex};

use fixtures::DbError;
use fixtures::rpc::{Echo, Kind};
use tonic::Status;
use wrap_error::Error;

use crate::{Mount, assert_internal, recorded};

/// What the client and the callback get when a download ends in the status that `fail` gives.
async fn download(fail: impl Fn() -> Status + Send + Sync + 'static) -> (Status, Error) {
    let (layer, recorder) = recorded();
    let channel = Mount::Server.serve(layer, Echo::failing_with(fail)).await;
    (
        Kind::Download.failure(&channel, &["a", "fail"]).await,
        recorder.single(),
    )
}

fn deliberate() -> Status {
    let mut status = Status::not_found("no order");
    status.set_source(Arc::new(DbError));
    Error::new(status).into()
}

fn internal() -> Status {
    Error::new(DbError).into()
}

#[tokio::test]
async fn a_status_made_earlier_on_another_thread_keeps_its_cause() {
    for make in [internal, deliberate] {
        let made = Mutex::new(std::thread::spawn(make).join().ok());
        let (_, error) = download(move || made.lock().unwrap().take().unwrap()).await;
        assert_eq!((error.find(), error.frames().len()), (Some(&DbError), 2));
    }
}

#[tokio::test]
async fn a_status_made_before_others_is_told_from_them() {
    let (status, error) = download(|| {
        let first = internal();
        (0..99).for_each(|_| drop(Status::from(Error::new("another"))));
        first
    })
    .await;
    assert_internal(&status, &error);
    assert_eq!(error.find(), Some(&DbError));
}

#[tokio::test]
async fn a_clone_of_a_status_that_lives_on_keeps_its_cause() {
    let shared = internal();
    let (status, error) = download(move || shared.clone()).await;
    assert_internal(&status, &error);
    assert_eq!(error.find(), Some(&DbError));

    let kept = Mutex::new(None);
    let (_, error) = download(move || kept.lock().unwrap().insert(deliberate()).clone()).await;
    assert_eq!(error.find(), Some(&DbError));
}

#[tokio::test]
async fn a_status_written_by_hand_takes_no_other_failures_cause() {
    let _elsewhere = deliberate();
    let (_, error) = download(|| {
        drop(internal());
        Status::not_found("no order")
    })
    .await;
    assert_eq!((error.find::<DbError>(), error.frames().len()), (None, 1));
}

#[tokio::test]
async fn a_status_whose_error_is_gone_still_gives_the_log_the_clients_id() {
    let message = internal().message().to_owned();
    let (status, error) = download(move || Status::internal(&message)).await;
    assert_internal(&status, &error);
}

#[test]
fn a_cause_goes_with_its_status() {
    fixtures::process::alone(false, || {
        let cause = Arc::new(DbError);
        let statuses: Vec<Status> = (0..5000)
            .map(|_| Error::new(cause.clone()).into())
            .collect();
        assert_eq!(Arc::strong_count(&cause), 5001);
        drop(statuses);
        assert_eq!(Arc::strong_count(&cause), 1);
    });
}

#[tokio::test]
async fn a_clients_words_never_choose_the_id() {
    let (told, _) = download(internal).await;
    let made_up = "internal error (error id 0123456789abcdef)";
    for words in [made_up, told.message()] {
        for make in [Status::internal, Status::invalid_argument] {
            let echo: String = words.into();
            let (status, error) = download(move || make(echo.clone())).await;
            let id = error.id().to_string();
            assert!(!words.contains(&id), "{words}");
            assert!(status.message() == words || status.message().contains(&id));
        }
    }
}

#[tokio::test]
async fn a_gateway_takes_the_id_of_an_upstreams_layer_and_none_that_the_upstream_echoes() {
    let echo = || Status::internal("no user ann (error id 0123456789abcdef)");
    for (fail, is_taken) in [(internal as fn() -> Status, true), (echo, false)] {
        let upstream = Mount::Server
            .serve(
                recorded().0.mask_server_errors(false),
                Echo::failing_with(fail),
            )
            .await;
        // A download fails in its trailers, which have none of a head's headers.
        for from in [Kind::Unary, Kind::Download] {
            let words: &[&str] = if from == Kind::Unary {
                &["fail"]
            } else {
                &["a", "fail"]
            };
            let received = from.failure(&upstream, words).await;
            for to in [Kind::Unary, Kind::Download] {
                let ((layer, recorder), received) = (recorded(), received.clone());
                let passing_on = Echo::failing_with(move || received.clone());
                let gateway = Mount::Server
                    .serve(layer.mask_server_errors(false), passing_on)
                    .await;
                let status = to.failure(&gateway, &["fail"]).await;
                let id = recorder.single().id().to_string();
                assert_eq!(
                    status.message().contains(&id),
                    is_taken,
                    "{from:?} to {to:?}"
                );
            }
        }
    }
}
