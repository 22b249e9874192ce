//! The `JoinError` of an awaited task.

use tokio::task::JoinError;
use wrap_error::{Error, Panic};

async fn panicked_with(payload: impl std::any::Any + Send) -> JoinError {
    let task = tokio::spawn(async { std::panic::resume_unwind(Box::new(payload)) });
    task.await.unwrap_err()
}

#[tokio::test]
async fn a_tasks_panic_is_a_panic_with_its_message_and_still_a_join_error() {
    const MESSAGE: &str = "\"it's\" \\ on\n\ttwo \0lines\r \u{7f}\u{301} 🦀";
    let ways: [fn(JoinError) -> Error; 4] = [
        |e| Error::new(e),
        |e| Error::new(anyhow::Error::new(e).context("resizing")),
        |e| Error::new(std::io::Error::other(e)),
        |e| Error::new(crate::AppError::from(Error::new(e))),
    ];
    for way in ways {
        let error = way(panicked_with(MESSAGE).await);
        assert!(error.is_panic() && error.find::<JoinError>().is_some());
        assert_eq!(error.find::<Panic>().unwrap().message(), MESSAGE);
    }
    let error = Error::new(panicked_with(7).await);
    assert_eq!(
        error.find::<Panic>().unwrap().message(),
        "a payload that is not text"
    );
}

#[tokio::test]
async fn an_aborted_task_is_no_panic() {
    let task = tokio::spawn(std::future::pending::<()>());
    task.abort();
    let error = Error::new(task.await.unwrap_err());
    assert!(!error.is_panic() && error.find::<JoinError>().is_some());
}
