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
use std::task::Poll;

use tonic::Status;

use super::origin::Answered;
use super::status::{answers, quoted_id};
use crate::error::{Error, ErrorId, Relay};

const MAX_LIVING: usize = 4096;

type Living = HashMap<ErrorId, Weak<Error>, BuildHasherDefault<DefaultHasher>>;

static LIVING: Mutex<Living> = Mutex::new(HashMap::with_hasher(BuildHasherDefault::new()));

thread_local! {
    static NEWS: Relay<News> = const { Relay::new() };
}

#[derive(Debug)]
enum News {
    /// It stands in for the table where a status has no id in its message.
    Made(Weak<Error>),
    Dropped(Error),
    Answered(Arc<Answered>),
}

fn living() -> MutexGuard<'static, Living> {
    LIVING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Makes `error` a status's source that a layer can find again.
pub(super) fn follow(error: Error) -> Arc<Error> {
    let id = error.id();
    let source = Arc::new(error.tracked(dropped));
    Relay::offer(&NEWS, || News::Made(Arc::downgrade(&source)));
    let mut living = living();
    if living.len() < MAX_LIVING {
        living.insert(id, Arc::downgrade(&source));
    }
    source
}

fn dropped(error: &Error) {
    Relay::offer(&NEWS, || News::Dropped(error.clone()));
    let id = error.id();
    let mut living = living();
    // The entry may be that of a later status for the same failure.
    if living
        .get(&id)
        .is_some_and(|source| source.strong_count() == 0)
    {
        living.remove(&id);
    }
}

/// Tells the layer that is polling this one's body of the status in the trailers.
pub(super) fn announce(answered: Arc<Answered>) {
    Relay::offer(&NEWS, || News::Answered(answered));
}

/// What a layer has heard while it polled a body.
#[derive(Debug, Default)]
pub(super) struct Trail(Option<Box<Heard>>);

#[derive(Debug, Default)]
struct Heard {
    made: Weak<Error>,
    latest: Vec<News>,
    /// A body in between may send a frame of its own before it passes the trailers on.
    earlier: Vec<News>,
}

impl Trail {
    #[inline]
    pub(super) fn listen<T>(&mut self, poll: impl FnOnce() -> Poll<T>) -> Poll<T> {
        let (polled, news) = Relay::listen(&NEWS, poll);
        if self.0.is_some() || news.is_some() {
            self.note(news.unwrap_or_default(), polled.is_pending());
        }
        polled
    }

    #[cold]
    fn note(&mut self, news: Vec<News>, is_pending: bool) {
        let heard = self.0.get_or_insert_default();
        for item in &news {
            if let News::Made(source) = item {
                heard.made = source.clone();
            }
        }
        heard.earlier = mem::replace(&mut heard.latest, news);
        if is_pending {
            (heard.latest, heard.earlier) = (Vec::new(), Vec::new());
        }
    }

    /// The source of the status that is in the trailers.
    pub(super) fn source_of(self, sent: &Status) -> Option<Arc<dyn StdError + Send + Sync>> {
        let Heard {
            made,
            latest,
            earlier,
        } = *self.0.unwrap_or_default();
        let is_it = |error: &Arc<Error>| answers(sent, error).is_some();
        for item in earlier.into_iter().chain(latest).rev() {
            match item {
                // The message may differ here: it is cut to fit.
                News::Answered(answered) if answered.code == sent.code() => return Some(answered),
                News::Dropped(error) if answers(sent, &error).is_some() => {
                    return Some(Arc::new(error));
                }
                _ => {}
            }
        }
        let by_id = || living().get(&quoted_id(sent.message())?)?.upgrade();
        Some(
            made.upgrade()
                .filter(is_it)
                .or_else(|| by_id().filter(is_it))?,
        )
    }
}
