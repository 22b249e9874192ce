//! Helpers for testing callbacks, and the code that triggers a callback. Needs the `testing`
//! feature.
//!
//! For examples, see `tests/callback.rs` in the repository.

use std::future::poll_fn;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Poll, Waker};

use crate::error::Error;

/// Records every error that is passed to [`callback`](Self::callback). Clones share one record.
///
/// A wrapper catches a panic inside a callback, so a failed assertion in a callback doesn't fail
/// the test. Record the errors, and assert afterwards.
///
/// ```
/// use wrap_error::testing::Recorder;
///
/// let recorder = Recorder::new();
/// let _ = wrap_error::wrap_with(|| "x".parse::<u8>(), recorder.callback());
/// assert!(recorder.single().find::<std::num::ParseIntError>().is_some());
/// ```
#[derive(Clone, Debug, Default)]
pub struct Recorder(Arc<Mutex<Record>>);

#[derive(Debug, Default)]
struct Record {
    errors: Vec<Error>,
    waiting: Vec<Waker>,
}

impl Recorder {
    /// Creates an empty recorder.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Returns a callback that adds a clone of each error to this recorder.
    pub fn callback(&self) -> impl Fn(&Error) + Clone + Send + Sync + 'static + use<> {
        let recorder = self.clone();
        move |error| {
            let mut record = recorder.lock();
            record.errors.push(error.clone());
            let waiting = std::mem::take(&mut record.waiting);
            drop(record);
            waiting.into_iter().for_each(Waker::wake);
        }
    }

    /// Returns the errors recorded so far, oldest first.
    #[must_use]
    pub fn errors(&self) -> Vec<Error> {
        self.lock().errors.clone()
    }

    /// Returns the only error recorded so far.
    ///
    /// # Panics
    ///
    /// Panics unless exactly one error was recorded. The panic message lists the recorded errors.
    #[must_use]
    #[track_caller]
    pub fn single(&self) -> Error {
        match self.errors().as_slice() {
            [error] => error.clone(),
            errors => {
                let list: Vec<_> = errors.iter().map(|e| format!("\n  {e:#}")).collect();
                panic!("expected 1 error, but saw {}{}", list.len(), list.concat())
            }
        }
    }

    /// Waits until at least `n` errors are recorded, and returns all the recorded errors.
    ///
    /// The future works on any executor, and has no time limit, so wrap the call in your runtime's
    /// timeout.
    pub async fn wait_for(&self, n: usize) -> Vec<Error> {
        poll_fn(|cx| {
            let mut record = self.lock();
            if record.errors.len() >= n {
                return Poll::Ready(record.errors.clone());
            }
            if !record.waiting.iter().any(|w| w.will_wake(cx.waker())) {
                record.waiting.push(cx.waker().clone());
            }
            Poll::Pending
        })
        .await
    }

    fn lock(&self) -> MutexGuard<'_, Record> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
