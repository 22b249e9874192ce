//! Copies of errors that we only borrow: a noted cause, and one that `keep` lends to a callback.

use tower::BoxError;

use super::cause::{AnyError, Cause};
use super::chain::Chain;
use super::fingerprint::digest;
use super::node::Error;
use super::texts::{TextChain, Texts};
use crate::foreign::debug::Outline;
use crate::text::Filter;

impl Cause {
    /// A cause with the texts and the fingerprint of a [scanned](Chain::scan) chain, and none of
    /// its types. `inner` is the error of ours that the chain ends in, and `top` is as in [`digest`].
    pub(crate) fn copy_of(chain: Chain<'_>, inner: Option<&Error>, top: Option<&Outline>) -> Self {
        let mut texts = Texts::new();
        texts.add(chain.links(), inner.map(Error::operation), Filter::None);
        let len = texts.list.len().max(1);
        let inner = inner.map(|inner| Box::new(inner.clone()) as BoxError);
        Self {
            len,
            digest: inner.is_none().then(|| digest(chain.links(), top)),
            task_panic: chain.task_panic(),
            ..Self::new(AnyError::Boxed(TextChain::boxed(texts.list, inner)))
        }
    }
}

impl Error {
    /// Shows `show` this error, and gives its cause back. A clone taken there has a copy.
    pub(crate) fn lend(self, show: impl FnOnce(&Self)) -> AnyError {
        let copy = |lent: &Self| {
            let cause = lent.cause();
            lent.with_cause(Cause {
                digest: Some(cause.digest()),
                spans: cause.spans.clone(),
                ..Cause::copy_of(cause.chain(), lent.0.inner.as_ref(), None)
            })
        };
        self.lend_with(copy, show).error
    }

    /// A proxy whose `source()` leads to the texts of the causes, and to none of their types.
    pub(crate) fn with_types_hidden(self) -> Self {
        let texts = TextChain::boxed(self.texts(Filter::Caller).list, None);
        self.into_proxy(Some(texts), None)
    }
}
