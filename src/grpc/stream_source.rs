//! Following a stream's status to the layer, although tonic only writes it into the trailers.
//!
//! tonic then drops the status, while the layer is polling the body. So the status's source tells
//! that layer of its own drop, wherever and whenever it was made. If a clone of the status outlives
//! the poll, as in a broadcast channel, the source is found among the living instead. None of this
//! keeps a cause alive.

use std::collections::HashMap;
use std::error::Error as StdError;
use std::hash::{BuildHasherDefault, DefaultHasher};
use std::mem;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use tonic::Status;

use super::answered::Answered;
use super::status::{answers, quoted_id};
use crate::error::{Error, ErrorId};
use crate::request::{StatusSource, signal_status, take_statuses};

const MAX_LIVING: usize = 4096;

type Living = HashMap<ErrorId, Weak<Error>, BuildHasherDefault<DefaultHasher>>;

static LIVING: Mutex<Living> = Mutex::new(HashMap::with_hasher(BuildHasherDefault::new()));

fn living() -> MutexGuard<'static, Living> {
    LIVING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Makes `error` a status's source that a layer can find again.
pub(super) fn follow(error: Error) -> Arc<Error> {
    let id = error.id();
    let source = Arc::new(error.into_proxy(None, Some(dropped)));
    signal_status(StatusSource::Made(Arc::downgrade(&source)));
    let mut living = living();
    if living.len() < MAX_LIVING {
        living.insert(id, Arc::downgrade(&source));
    }
    source
}

fn dropped(error: &Error) {
    signal_status(StatusSource::Dropped(error.clone()));
    let id = error.id();
    let mut living = living();
    // The entry may be that of a later status for the same failure.
    if living.get(&id).map(Weak::strong_count) == Some(0) {
        living.remove(&id);
    }
}

/// Tells the layer that is polling this one's body of the status in the trailers.
pub(super) fn announce(answered: Arc<Answered>) {
    signal_status(StatusSource::Answered(answered));
}

/// What a layer has heard while it polled a body.
#[derive(Debug, Default)]
pub(super) struct SourceTracker(Option<Box<Heard>>);

#[derive(Debug, Default)]
struct Heard {
    /// It stands in for the table of the living where a status has no id in its message.
    made: Weak<Error>,
    latest: Vec<StatusSource>,
    /// A body in between may send a frame of its own before it passes the trailers on.
    earlier: Vec<StatusSource>,
}

impl SourceTracker {
    /// Takes the signals of a poll that has just ended.
    pub(super) fn listen(&mut self, is_pending: bool) {
        let sources = take_statuses();
        if self.0.is_none() && sources.is_empty() {
            return;
        }
        let heard = self.0.get_or_insert_default();
        for item in &sources {
            if let StatusSource::Made(source) = item {
                heard.made = source.clone();
            }
        }
        heard.earlier = mem::replace(&mut heard.latest, sources);
        if is_pending {
            (heard.latest, heard.earlier) = (Vec::new(), Vec::new());
        }
    }

    /// The source of the status that is in the trailers.
    pub(super) fn source_of(self, sent: &Status) -> Option<Arc<dyn StdError + Send + Sync>> {
        let heard = self.0.unwrap_or_default();
        let is_it = |error: &Arc<Error>| answers(sent, error).is_some();
        let has_its_code = |source: &(dyn StdError + 'static)| {
            let answered = source.downcast_ref::<Answered>();
            answered.is_some_and(|answered| answered.code == sent.code())
        };
        for item in heard.earlier.into_iter().chain(heard.latest).rev() {
            match item {
                // The message may differ here: it is cut to fit.
                StatusSource::Answered(answered) if has_its_code(&*answered) => {
                    return Some(answered);
                }
                StatusSource::Dropped(error) if answers(sent, &error).is_some() => {
                    return Some(Arc::new(error));
                }
                _ => {}
            }
        }
        let by_id = || living().get(&quoted_id(sent.message())?)?.upgrade();
        let made = heard.made.upgrade().filter(is_it);
        Some(made.or_else(|| by_id().filter(is_it))?)
    }
}
