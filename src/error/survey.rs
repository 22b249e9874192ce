//! The one look that a new cause gets: for an error of ours, and for a task's panic.
//!
//! A transparent variant, a report in a box or an `Arc` leaves the error that it holds out of the
//! chain. But its `source()` calls that error's, so ours announces itself to a walk that listens.

use std::error::Error as StdError;

use super::cause::{Broken, Cause, MAX_DEPTH, beneath};
use super::record::{Error, Notes, Origin};
use super::relay::Relay;
use super::retold::Retold;
use crate::catch::contain;
use crate::foreign::{Link, Report, downcast, same, tokio};

thread_local! {
    static ASKED: Relay<Error> = const { Relay::new() };
}

impl StdError for Error {
    fn source(&self) -> Option<&(dyn StdError + 'static)> {
        Relay::offer(&ASKED, || self.clone());
        Some(self.shown_source())
    }
}

impl Error {
    fn shown_source(&self) -> Link<'_> {
        match &self.0.origin {
            Origin::Proxy(proxy) => match &proxy.veil {
                Some(veil) => veil,
                None => proxy.subject.shown_source(),
            },
            _ => self.root().cause.top(),
        }
    }
}

/// Whether a survey could find anything. An `Error` has a source, and so has whatever holds one.
#[inline]
pub(super) fn may_matter(cause: &Cause) -> bool {
    match cause {
        Cause::Boxed(error) => {
            tokio::SEES_TASKS
                || contain("a cause's source()", || error.source().is_some()) != Some(false)
        }
        Cause::Report(_) => true,
        Cause::Panic(_) => false,
    }
}

/// What there is to know of the cause, if anything.
pub(super) fn survey(cause: &Cause) -> Option<Box<Notes>> {
    let mut notes: Option<Box<Notes>> = None;
    let mut link = cause.top();
    for depth in 0..MAX_DEPTH {
        if let Some(panic) = tokio::task_panic(link) {
            notes.get_or_insert_default().task_panic = Some(panic);
        }
        match step(link, cause.as_report()) {
            Step::Is(error) => notes.get_or_insert_default().nested = Some((error, depth)),
            Step::Hides(error) => notes.get_or_insert_default().nested = Some((error, depth + 1)),
            Step::Broken => notes.get_or_insert_default().broken = true,
            Step::Last => {}
            Step::Next(next) => {
                link = next;
                continue;
            }
        }
        break;
    }
    notes
}

enum Step<'a> {
    Is(Error),
    Hides(Error),
    Next(Link<'a>),
    Last,
    Broken,
}

fn step<'a>(link: Link<'a>, report: Option<&'a Report>) -> Step<'a> {
    if let Some(error) = downcast::<Error>(link) {
        return Step::Is(error.clone());
    }
    let (next, asked) = Relay::listen(&ASKED, || beneath(link, report));
    let next = match next {
        Ok(Some(next)) => next,
        Ok(None) => return Step::Last,
        Err(Broken) => return Step::Broken,
    };
    // A link may ask ours for other reasons. It stands for ours only if it passes the answer on.
    let is_passed_on =
        |error: &Error| same(Some(next), Some(error.shown_source())) || next.is::<Retold>();
    asked
        .and_then(|mut asked| asked.pop())
        .filter(is_passed_on)
        .map_or(Step::Next(next), Step::Hides)
}
