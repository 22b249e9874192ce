//! Which lines become an error's frames.

use std::io;

use fixtures::log::Log;
use http::StatusCode;
use wrap_error::{Error, Frame, note_cause, track_from};

use crate::{AppError, ask, causes, disk, failure, lines};

#[track_from]
#[derive(Debug, thiserror::Error)]
enum StoreError {
    #[error("the store failed")]
    Io(#[from] io::Error),
}

#[track_from]
#[derive(Debug, thiserror::Error)]
enum ApiError {
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error(transparent)]
    Other(#[from] anyhow::Error),
}

const STORE: u32 = line!() + 3;
async fn store(text: &str) -> Result<(), StoreError> {
    tokio::task::yield_now().await;
    Ok(disk(text)?)
}

const API: u32 = line!() + 2;
async fn api(text: &str) -> Result<(), ApiError> {
    Ok(store(text).await?)
}

const NOTE: u32 = line!() + 2;
fn noted(result: Result<(), impl std::error::Error>) -> StatusCode {
    note_cause!(result.unwrap_err());
    StatusCode::BAD_GATEWAY
}

#[tokio::test]
async fn each_conversion_is_a_frame_and_the_innermost_is_the_events_place() {
    let log = Log::start();
    let error = failure(async || noted(api("full").await)).await;
    assert_eq!(lines(&error), [STORE, API, NOTE]);
    assert_eq!(
        error.frames().map(Frame::operation).collect::<Vec<_>>(),
        ["StoreError::Io", "ApiError::Store", module_path!(), "GET /"]
    );
    let event = log.single();
    assert!(event["code.file.path"] == file!() && event["code.line.number"] == STORE);
}

#[tokio::test]
async fn a_carried_error_and_a_services_err_get_their_lines_too() {
    use tower::{Layer, ServiceExt, service_fn};

    let carried = failure(async || {
        (
            StatusCode::GONE,
            Error::new(api("full").await.unwrap_err()),
            (),
        )
    });
    assert_eq!(lines(&carried.await)[..2], [STORE, API]);

    let (layer, recorder) = crate::recorded();
    let failing = service_fn(async |_| {
        api("full")
            .await
            .map(|()| http::Response::new(String::new()))
    });
    let request = || http::Request::new(());
    layer.layer(failing).oneshot(request()).await.unwrap_err();
    layer
        .clone()
        .http()
        .layer(failing)
        .oneshot(request())
        .await
        .unwrap();
    #[cfg(feature = "tonic")]
    layer
        .grpc()
        .layer(failing)
        .oneshot(request())
        .await
        .unwrap();
    assert_eq!(
        recorder
            .errors()
            .iter()
            .map(|e| lines(e))
            .collect::<Vec<_>>(),
        vec![[STORE, API]; if cfg!(feature = "tonic") { 3 } else { 2 }]
    );
}

#[tokio::test]
async fn a_line_is_found_beneath_context() {
    const LINE: u32 = line!() + 2;
    async fn with_context() -> Result<(), ApiError> {
        Ok(anyhow::Context::context(store("full").await, "saving")?)
    }
    let error = failure(async || noted(with_context().await)).await;
    assert_eq!(lines(&error), [STORE, LINE, NOTE]);
}

#[tokio::test]
async fn a_line_is_no_cause_by_itself() {
    let with_status = |status| {
        ask(async move || {
            drop(api("full").await);
            status
        })
    };
    assert!(with_status(StatusCode::NOT_FOUND).await.1.is_empty());
    let error = &with_status(StatusCode::BAD_GATEWAY).await.1[0];
    assert_eq!(causes(error), "the service answered 502 Bad Gateway");
    assert!(lines(error).is_empty());
}

#[tokio::test]
async fn a_recovered_errors_line_is_on_no_other_even_if_their_top_texts_agree() {
    const LINE: u32 = line!() + 3;
    async fn second() -> Result<(), StoreError> {
        drop(store("the cache is cold").await);
        Ok(disk("full")?)
    }
    assert_eq!(
        lines(&failure(async || noted(second().await)).await),
        [LINE, NOTE]
    );

    let first_goes_on = async || {
        let first = store("full").await;
        drop(
            store("the cache is cold")
                .await
                .map_err(|e| ApiError::from(e).to_string()),
        );
        noted(first)
    };
    assert_eq!(lines(&failure(first_goes_on).await), [STORE, NOTE]);

    let made_by_hand = async || {
        drop(store("the cache is cold").await);
        noted(Err(StoreError::Io(io::Error::other("full"))))
    };
    assert_eq!(lines(&failure(made_by_hand).await), [NOTE]);
}

#[tokio::test]
async fn a_retry_keeps_its_line_and_twins_from_two_lines_get_neither() {
    let retries = async || {
        for _ in 0..3 {
            drop(api("full").await);
        }
        noted(api("full").await)
    };
    assert_eq!(lines(&failure(retries).await), [STORE, API, NOTE]);

    let twins = async || {
        let first = StoreError::from(io::Error::other("full"));
        drop(store("full").await);
        noted(Err(first))
    };
    assert_eq!(lines(&failure(twins).await), [NOTE]);
}

#[tokio::test]
async fn a_place_in_std_is_not_the_events_place() {
    let log = Log::start();
    failure(async || disk("full").map_err(Into::<AppError>::into)).await;
    failure(async || disk("full").map_err(Error::new)).await;
    let converted_later = async || noted(store("full").await.map_err(ApiError::from));
    assert_eq!(lines(&failure(converted_later).await), [STORE, NOTE]);
    assert_eq!(log.events().len(), 3);
    for event in log.events() {
        crate::assert_place_is_in_a_test(&event);
    }
}
