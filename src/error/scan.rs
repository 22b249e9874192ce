//! The one look that a new cause gets, for an error of ours in its chain.

use std::error::Error as StdError;

use super::cause::Cause;
use super::chain::{Borrowed, Broken, Chain};
use super::inspect::{Listen, announce, inspect};
use super::node::{Error, Role};
use super::texts::TextChain;
use crate::foreign::{Link, downcast, same};

impl StdError for Error {
    fn source(&self) -> Option<&(dyn StdError + 'static)> {
        announce(self, Listen::Source);
        Some(self.shown_source())
    }
}

impl Error {
    fn shown_source(&self) -> Link<'_> {
        if let Role::Proxy(proxy) = &self.0.role {
            if let Some(source) = &proxy.source {
                return &**source;
            }
        }
        self.cause().error.top()
    }
}

/// What the chain of somebody else's error ends in.
pub(crate) enum End {
    Ours(Error),
    /// An error with no source.
    Last,
    /// A `source()` that panicked, or more links than we follow.
    Broken,
}

impl Cause {
    /// Looks through a new cause, and gives the error of ours that is inside it.
    pub(crate) fn scan(&mut self) -> Option<Error> {
        let (chain, end) = self.chain().scan();
        (self.len, self.task_panic) = (chain.len, chain.task_panic());
        self.is_broken = matches!(end, End::Broken);
        end.ours()
    }
}

impl End {
    pub(crate) fn ours(self) -> Option<Error> {
        match self {
            Self::Ours(error) => Some(error),
            Self::Last | Self::Broken => None,
        }
    }
}

impl Chain<'_> {
    /// The links above our own error, or else all, and what comes after them.
    pub(crate) fn scan(self) -> (Self, End) {
        let mut link = self.top;
        for depth in 0..self.len {
            if let Some(ours) = link.link().and_then(downcast::<Error>) {
                return (Self { len: depth, ..self }, End::Ours(ours.clone()));
            }
            let (next, mut asked) = inspect(Listen::Source, || self.beneath(link));
            let end = match (next, asked.pop()) {
                (Ok(Some(next)), Some(ours)) if is_source_of(next, &ours) => End::Ours(ours),
                (Ok(Some(next)), _) => {
                    link = Borrowed::Link(next);
                    continue;
                }
                (Ok(None), _) => End::Last,
                (Err(Broken), _) => End::Broken,
            };
            let len = depth + 1;
            return (Self { len, ..self }, end);
        }
        (self, End::Broken)
    }
}

/// A link may ask ours for other reasons. It stands for ours only if it passes the answer on.
fn is_source_of(link: Link<'_>, ours: &Error) -> bool {
    same(Some(link), Some(ours.shown_source())) || link.is::<TextChain>()
}
