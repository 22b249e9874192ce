//! Help for testing callbacks, and the code that triggers them.
//! Needs the `testing` feature.
//!
//! `tests/callback.rs` in the repository tests a callback the way that you would.

use std::future::poll_fn;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Poll, Waker};

use crate::error::Error;

/// Keeps every error that its callback is given. Clones share one record.
///
/// A panic inside a callback is contained, so a failed assertion there doesn't fail the test. Record
/// the errors, and assert afterwards.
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
    /// A recorder that has seen nothing.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// A callback that adds to this record.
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

    /// The errors so far, oldest first.
    #[must_use]
    pub fn errors(&self) -> Vec<Error> {
        self.lock().errors.clone()
    }

    /// The only error so far.
    ///
    /// # Panics
    ///
    /// Unless there is exactly one. The message lists them.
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

    /// Waits until there are at least `n` errors, and returns them all.
    ///
    /// It works on any executor, and never gives up: put your runtime's timeout around it.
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
