//! Copies of errors that we only borrow: a noted cause, the argument of a tracked function, and
//! an error that `keep` lends to a callback.

use tower::BoxError;

use super::cause::{Cause, Copied};
use super::chain::Chain;
use super::digest::digest;
use super::node::Error;
use super::texts::{TextChain, Texts};
use crate::foreign::{AnyError, Outline};
use crate::text::{Filter, for_the_log};

impl Copied {
    /// Copies a [scanned](Chain::scan) chain, without the error of ours that it ends in, `inner`.
    /// `top` is the outline of its first link.
    pub(crate) fn of(chain: Chain<'_>, inner: Option<&Error>, top: &Outline) -> Self {
        Self {
            texts: texts_of(chain, inner),
            digest: digest(chain.links(), Some(top)),
            is_of_a_body: chain.is_of_a_body(top),
        }
    }

    pub(crate) fn of_ours(error: &Error) -> Self {
        Self {
            texts: error.raw_texts().list,
            digest: error.digest(),
            is_of_a_body: error.is_of_a_body(),
        }
    }

    /// A copy that has only what the types of a value add to a fingerprint, and none of its text.
    pub(crate) fn without_texts(chain: Chain<'_>, top: &Outline) -> Self {
        Self {
            texts: Vec::new(),
            digest: digest(chain.links(), Some(top)),
            is_of_a_body: false,
        }
    }

    /// `chain` and `inner` are what it was copied from.
    pub(crate) fn into_cause(self, chain: Chain<'_>, inner: Option<&Error>) -> Cause {
        let inner = inner.map(|inner| Box::new(inner.clone()) as BoxError);
        Cause {
            len: self.texts.len().max(1),
            digest: Some(self.digest),
            was_of_a_body: self.is_of_a_body,
            task_panic: chain.task_panic(),
            ..Cause::new(AnyError::Boxed(TextChain::boxed(self.texts, inner)))
        }
    }
}

fn texts_of(chain: Chain<'_>, inner: Option<&Error>) -> Vec<String> {
    let mut texts = Texts::new();
    for_the_log(|| texts.add(chain.links(), inner.map(Error::operation)));
    texts.list
}

impl Error {
    /// Shows `show` this error, and gives its cause back. A clone taken there has a copy.
    pub(crate) fn lend(self, show: impl FnOnce(&Self)) -> AnyError {
        let copy = |lent: &Self| {
            let (cause, inner) = (lent.cause(), lent.0.inner.as_ref());
            let copied = Copied {
                texts: texts_of(cause.chain(), inner),
                digest: cause.digest(),
                is_of_a_body: false,
            };
            lent.with_cause(Cause {
                spans: cause.spans.clone(),
                ..copied.into_cause(cause.chain(), inner)
            })
        };
        self.lend_with(copy, show).error
    }

    /// Whether it is the note of a marked function that had a line to tell, and no text.
    pub(crate) fn has_no_text(&self) -> bool {
        let copy = self.cause().error.top().downcast_ref();
        copy.is_some_and(TextChain::is_empty) && self.0.state.dropped.is_none()
    }

    /// A proxy whose `source()` leads to the texts of the causes, and to none of their types.
    pub(crate) fn with_types_hidden(self) -> Self {
        let texts = TextChain::boxed(self.texts(Filter::Caller).list, None);
        self.into_proxy(Some(texts), None)
    }
}
