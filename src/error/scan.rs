//! Finding an [`Error`] among the sources of another error.

use super::cause::Cause;
use super::chain::{Borrowed, Chain};
use super::inspect::{Listen, inspect};
use super::node::Error;
use super::texts::TextChain;
use crate::foreign::{Link, downcast, same};

impl Cause {
    /// Looks through a new cause, and gives the error of ours that is inside it.
    pub(crate) fn scan(&mut self) -> Option<Error> {
        let (chain, ours) = self.chain().scan();
        (self.len, self.is_broken, self.task_panic) =
            (chain.len, chain.is_broken, chain.task_panic());
        ours
    }
}

impl Chain<'_> {
    /// The links above an error of ours, and that error, or else all the links.
    pub(crate) fn scan(mut self) -> (Self, Option<Error>) {
        let mut link = self.top;
        for depth in 0..self.len {
            if let Some(ours) = link.link().and_then(downcast::<Error>) {
                return (Self { len: depth, ..self }, Some(ours.clone()));
            }
            let (next, mut asked) = inspect(Listen::Source, || self.beneath(link));
            let len = depth + 1;
            let Ok(Some(next)) = next else {
                self.is_broken = next.is_err();
                return (Self { len, ..self }, None);
            };
            if let Some(ours) = asked.pop().filter(|ours| is_source_of(next, ours)) {
                return (Self { len, ..self }, Some(ours));
            }
            link = Borrowed::Link(next);
        }
        self.is_broken = true;
        (self, None)
    }
}

/// A link may ask ours for other reasons. It stands for ours only if it passes the answer on.
fn is_source_of(link: Link<'_>, ours: &Error) -> bool {
    same(Some(link), Some(ours.shown_source())) || link.is::<TextChain>()
}
