//! `#[wrap_error]`.

#![cfg(all(feature = "macros", feature = "testing"))]

mod arguments;
mod exits;
mod failing;
mod forms;
mod items;
mod keep;
mod lending;
#[cfg(feature = "registry")]
mod registry;
#[cfg(all(feature = "axum", feature = "tonic"))]
mod servers;
mod unchanged;

use std::cell::RefCell;

use fixtures::DbError;
use wrap_error::Error;

#[derive(Debug, thiserror::Error)]
enum MyError {
    #[error("something failed")]
    Wrapped(#[from] Error),
    #[error("not allowed")]
    Forbidden,
}

thread_local! {
    static NOTIFIED: RefCell<Vec<Error>> = const { RefCell::new(Vec::new()) };
}

fn notify(error: &Error) {
    NOTIFIED.with_borrow_mut(|errors| errors.push(error.clone()));
}

/// The one error that `notify` has had since it was last asked, which `result` must hold too.
#[track_caller]
fn notified<T>(result: Result<T, impl Into<tower::BoxError> + 'static>) -> Error {
    let returned = Error::new(result.err().expect("the function succeeded"));
    let mut errors = NOTIFIED.take();
    assert_eq!(
        errors.iter().map(Error::id).collect::<Vec<_>>(),
        [returned.id()]
    );
    errors.remove(0)
}

/// Checks that the function failed by a `?` on [`query`].
#[track_caller]
fn assert_raised<T>(result: Result<T, impl Into<tower::BoxError> + 'static>) {
    assert_eq!(notified(result).find(), Some(&DbError));
}

fn query() -> Result<u8, DbError> {
    Err(DbError)
}

async fn query_later() -> Result<u8, DbError> {
    tokio::task::yield_now().await;
    query()
}

fn line_of(error: &Error) -> u32 {
    error.frames().next_back().unwrap().location().line()
}
