//! Finding an [`Error`] among the sources of a foreign error.

use super::cause::Cause;
use super::chain::{Borrowed, Chain};
use super::inspect::{Listen, inspect};
use super::node::Error;
use super::texts::TextChain;
use crate::foreign::{Link, downcast, same};

impl Cause {
    /// Walks a new cause's chain, and returns the [`Error`] inside, if any. Also records the
    /// chain's length, whether the chain is broken, and a task's panic.
    pub(crate) fn scan(&mut self) -> Option<Error> {
        let (chain, wrapped) = self.chain().scan();
        (self.len, self.is_broken, self.task_panic) =
            (chain.len, chain.is_broken, chain.task_panic());
        wrapped
    }
}

impl Chain<'_> {
    /// Splits the chain at the first [`Error`]: returns the links above that `Error`, and the
    /// `Error`. A chain with no `Error` is returned whole.
    ///
    /// A transparent variant that holds an `Error` counts as a link above.
    pub(crate) fn scan(mut self) -> (Self, Option<Error>) {
        let mut link = self.top;
        for depth in 0..self.len {
            if let Some(wrapped) = link.link().and_then(downcast::<Error>) {
                return (Self { len: depth, ..self }, Some(wrapped.clone()));
            }
            let (next, mut announced) = inspect(Listen::Source, || self.next_link(link));
            let len = depth + 1;
            let Ok(Some(next)) = next else {
                self.is_broken = next.is_err();
                return (Self { len, ..self }, None);
            };
            if let Some(wrapped) = announced.pop().filter(|error| is_source_of(next, error)) {
                return (Self { len, ..self }, Some(wrapped));
            }
            link = Borrowed::Link(next);
        }
        self.is_broken = true;
        (self, None)
    }
}

/// Whether `link` is what `wrapped.source()` returns. A foreign `source()` may call
/// `wrapped.source()` for other reasons, and is transparent only if the result is passed on.
///
/// A [`TextChain`] counts too: a proxy returns such a substitute, which the proxy's clone lacks.
fn is_source_of(link: Link<'_>, wrapped: &Error) -> bool {
    same(Some(link), Some(wrapped.shown_source())) || link.is::<TextChain>()
}
