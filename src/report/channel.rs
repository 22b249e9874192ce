use std::mem;
use std::pin::Pin;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Context, Poll};

use futures_channel::mpsc;
use futures_core::{FusedStream, Stream};

use crate::error::Error;

/// A callback that queues each error, and the stream that they come out of: for work that is slow
/// or async.
///
/// The queue holds `capacity` errors. When it is full, the callback counts the new error as
/// [dropped](Errors::dropped) and returns, so a request never waits for the consumer. A WARN is
/// logged each time that the queue starts to overflow, and one ERROR if the stream has been dropped.
///
/// ```
/// use futures::StreamExt;
/// use wrap_error::WrapErrorLayer;
///
/// # #[tokio::main(flavor = "current_thread")] async fn main() {
/// let (callback, mut errors) = wrap_error::channel(1024);
/// let layer = WrapErrorLayer::with_callback(callback);
/// tokio::spawn(async move {
///     while let Some(error) = errors.next().await {
///         eprintln!("{}", error.redacted());
///     }
/// });
/// # }
/// ```
///
/// # Panics
///
/// If `capacity` is zero.
#[track_caller]
pub fn channel(capacity: usize) -> (impl Fn(&Error) + Clone + Send + Sync + 'static, Errors) {
    // `futures` panics at a larger capacity, and no memory could fill this one.
    const MAX_CAPACITY: usize = usize::MAX >> 3;
    assert!(
        capacity > 0,
        "wrap_error::channel needs a capacity of at least 1"
    );

    // Each sender adds a slot to the buffer, so all clones of the callback share a single one.
    let (sender, receiver) = mpsc::channel(capacity.min(MAX_CAPACITY) - 1);
    let queue = Arc::new(Mutex::new((sender, Health::Flowing)));
    let dropped = Arc::new(AtomicU64::new(0));
    let errors = Errors {
        receiver,
        dropped: Arc::clone(&dropped),
    };
    let callback = move |error: &Error| {
        let error = error.clone();
        let mut queue = queue.lock().unwrap_or_else(PoisonError::into_inner);
        let sent = queue.0.try_send(error);
        let health = match &sent {
            Ok(()) => Health::Flowing,
            Err(refused) if refused.is_full() => Health::Full,
            Err(_) => Health::Closed,
        };
        let has_changed = mem::replace(&mut queue.1, health) != health;
        drop(queue);
        if sent.is_err() {
            dropped.fetch_add(1, Ordering::Relaxed);
        }
        match health {
            Health::Full if has_changed => {
                tracing::warn!(target: "wrap_error", "a channel's queue of {capacity} is full, so it is dropping errors");
            }
            Health::Closed if has_changed => {
                tracing::error!(target: "wrap_error", "a channel's consumer is gone, so its errors reach nobody");
            }
            _ => {}
        }
    };
    (callback, errors)
}

/// What became of the latest error that a channel's callback was given.
#[derive(Clone, Copy, PartialEq)]
enum Health {
    Flowing,
    Full,
    Closed,
}

/// The errors that a [`channel`]'s callback queued. It ends once every clone of that is dropped.
#[derive(Debug)]
#[must_use = "errors are lost unless the stream is read"]
pub struct Errors {
    receiver: mpsc::Receiver<Error>,
    dropped: Arc<AtomicU64>,
}

impl Errors {
    /// How many errors have found the queue full.
    #[must_use]
    pub fn dropped(&self) -> u64 {
        self.dropped.load(Ordering::Relaxed)
    }
}

impl Stream for Errors {
    type Item = Error;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Error>> {
        Pin::new(&mut self.receiver).poll_next(cx)
    }
}

impl FusedStream for Errors {
    fn is_terminated(&self) -> bool {
        self.receiver.is_terminated()
    }
}
