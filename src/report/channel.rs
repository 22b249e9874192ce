//! A callback that hands errors to a stream, through a bounded queue.

use std::mem;
use std::pin::Pin;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Context, Poll};

use futures_channel::mpsc;
use futures_core::{FusedStream, Stream};

use crate::error::Error;

/// Returns a callback that queues each error, and a stream of the queued errors. Use the pair for
/// slow or async work.
///
/// The queue holds `capacity` errors. When the queue is full, the callback counts the new error as
/// [dropped](Errors::dropped) and returns, so a request never waits for the consumer. The callback
/// logs a WARN each time the queue starts to overflow, and one ERROR if the stream has been
/// dropped.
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
    // `mpsc::channel` panics on a huge capacity. A queue of this size could never fill anyway.
    const MAX_CAPACITY: usize = usize::MAX >> 3;
    assert!(
        capacity > 0,
        "wrap_error::channel needs a capacity of at least 1"
    );

    // Each `Sender` adds a slot to the buffer. To keep the capacity exact, subtract that slot, and
    // share one `Sender` between all clones of the callback.
    let (sender, receiver) = mpsc::channel(capacity.min(MAX_CAPACITY) - 1);
    let queue = Arc::new(Mutex::new((sender, QueueState::Accepting)));
    let dropped = Arc::new(AtomicU64::new(0));
    let errors = Errors {
        receiver,
        dropped: Arc::clone(&dropped),
    };
    let callback = move |error: &Error| {
        let error = error.clone();
        let mut queue = queue.lock().unwrap_or_else(PoisonError::into_inner);
        let sent = queue.0.try_send(error);
        let state = match &sent {
            Ok(()) => QueueState::Accepting,
            Err(refused) if refused.is_full() => QueueState::Full,
            Err(_) => QueueState::Closed,
        };
        let has_changed = mem::replace(&mut queue.1, state) != state;
        drop(queue);
        if sent.is_err() {
            dropped.fetch_add(1, Ordering::Relaxed);
        }
        match state {
            QueueState::Full if has_changed => {
                tracing::warn!(target: "wrap_error", "a channel's queue of {capacity} is full, so it is dropping errors");
            }
            QueueState::Closed if has_changed => {
                tracing::error!(target: "wrap_error", "a channel's consumer is gone, so its errors reach nobody");
            }
            _ => {}
        }
    };
    (callback, errors)
}

/// The state of the queue at the latest send. An overflow or a closed queue is logged only when the
/// state changes.
#[derive(Clone, Copy, PartialEq)]
enum QueueState {
    Accepting,
    Full,
    Closed,
}

/// The stream of errors that a [`channel`]'s callback has queued. The stream ends after every clone
/// of the callback is dropped.
#[derive(Debug)]
#[must_use = "errors are lost unless the stream is read"]
pub struct Errors {
    receiver: mpsc::Receiver<Error>,
    dropped: Arc<AtomicU64>,
}

impl Errors {
    /// Returns how many errors were dropped because the queue was full.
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
