//! Recovers the source of a stream's `Status`. tonic writes the status into the trailers, which
//! can't hold a source.
//!
//! tonic then drops the status, while the layer is still polling the body. The source's `Drop`
//! signals the layer that is polling, no matter where or when the status was made:
//!
//! ```text
//! Status::from(error)        `register` makes the source
//! tonic drops the status     `on_source_drop` signals the `Error`
//! the poll ends              `SourceTracker::collect_signals` stores the signal
//! the layer reads trailers   `SourceTracker::source_of` matches the `Error` to the trailers
//! ```
//!
//! If a clone of the status outlives the poll, as in a broadcast channel, there is no drop. The
//! source is then looked up in [`LIVE`], which holds weak references and keeps no cause alive.

use std::collections::HashMap;
use std::error::Error as StdError;
use std::hash::{BuildHasherDefault, DefaultHasher};
use std::mem;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use tonic::Status;

use super::answered::Answered;
use super::status::{author_if_matches, quoted_id};
use crate::error::{Error, ErrorId};
use crate::request::{StatusSource, signal_status, take_statuses};

/// The capacity of [`LIVE`]. Further sources aren't added while the table is full.
const MAX_LIVE_SOURCES: usize = 4096;

type LiveSources = HashMap<ErrorId, Weak<Error>, BuildHasherDefault<DefaultHasher>>;

/// The sources of the statuses that still exist in this process, by error id.
static LIVE: Mutex<LiveSources> = Mutex::new(HashMap::with_hasher(BuildHasherDefault::new()));

fn live_sources() -> MutexGuard<'static, LiveSources> {
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Wraps `error` as a source for a `Status`, such that a layer can find the source again.
pub(super) fn register(error: Error) -> Arc<Error> {
    let id = error.id();
    let source = Arc::new(error.into_proxy(None, Some(on_source_drop)));
    signal_status(StatusSource::Made(Arc::downgrade(&source)));
    let mut live_sources = live_sources();
    if live_sources.len() < MAX_LIVE_SOURCES {
        live_sources.insert(id, Arc::downgrade(&source));
    }
    source
}

/// Signals `error` to the layer that is polling, and removes the dead entry from [`LIVE`]. Runs
/// when the last clone of a status is dropped.
fn on_source_drop(error: &Error) {
    signal_status(StatusSource::Dropped(error.clone()));
    let id = error.id();
    let mut live_sources = live_sources();
    // The entry may belong to a later status for the same failure, which is still alive.
    if live_sources.get(&id).map(Weak::strong_count) == Some(0) {
        live_sources.remove(&id);
    }
}

/// Tells the outer layer, which is polling this layer's body, that the status in the trailers has
/// been reported.
pub(super) fn announce(answered: Arc<Answered>) {
    signal_status(StatusSource::Answered(answered));
}

/// Holds the [`StatusSource`] signals that a layer receives while polling one body. Allocates only
/// at the first signal.
#[derive(Debug, Default)]
pub(super) struct SourceTracker(Option<Box<Received>>);

#[derive(Debug, Default)]
struct Received {
    /// The latest source that was made during a poll. Unlike a lookup in [`LIVE`], this field also
    /// works for a status with no id in the message.
    made: Weak<Error>,
    /// The signals of the latest poll.
    latest: Vec<StatusSource>,
    /// The signals of the poll before the latest. A middleware's body may send an extra frame
    /// before forwarding the trailers.
    previous: Vec<StatusSource>,
}

impl SourceTracker {
    /// Stores the signals of the poll that has just ended. A pending poll clears `latest` and
    /// `previous`.
    pub(super) fn collect_signals(&mut self, is_pending: bool) {
        let sources = take_statuses();
        if self.0.is_none() && sources.is_empty() {
            return;
        }
        let received = self.0.get_or_insert_default();
        for item in &sources {
            if let StatusSource::Made(source) = item {
                received.made = source.clone();
            }
        }
        received.previous = mem::replace(&mut received.latest, sources);
        if is_pending {
            (received.latest, received.previous) = (Vec::new(), Vec::new());
        }
    }

    /// Returns the source of `sent`, the status that was read from the trailers. Tries the signals,
    /// newest first, then `made`, then [`LIVE`].
    pub(super) fn source_of(self, sent: &Status) -> Option<Arc<dyn StdError + Send + Sync>> {
        let received = self.0.unwrap_or_default();
        let is_source = |error: &Arc<Error>| author_if_matches(sent, error).is_some();
        let has_sent_code = |source: &(dyn StdError + 'static)| {
            let answered = source.downcast_ref::<Answered>();
            answered.is_some_and(|answered| answered.code == sent.code())
        };
        for item in received.previous.into_iter().chain(received.latest).rev() {
            match item {
                // Compare only the code, since the inner layer may have cut the message to fit.
                StatusSource::Answered(answered) if has_sent_code(&*answered) => {
                    return Some(answered);
                }
                StatusSource::Dropped(error) if author_if_matches(sent, &error).is_some() => {
                    return Some(Arc::new(error));
                }
                _ => {}
            }
        }
        let by_id = || live_sources().get(&quoted_id(sent.message())?)?.upgrade();
        let made = received.made.upgrade().filter(is_source);
        Some(made.or_else(|| by_id().filter(is_source))?)
    }
}
