//! Creating an [`ErrorCopy`] from a borrowed error, and a [`Cause`] from an [`ErrorCopy`].

use tower::BoxError;

use super::cause::Cause;
use super::chain::Chain;
use super::copy::ErrorCopy;
use super::digest::digest;
use super::node::Error;
use super::texts::{TextChain, Texts};
use crate::catch::Panic;
use crate::foreign::{AnyError, DebugShape};
use crate::text::for_the_log;

impl ErrorCopy {
    /// Copies the texts and the digest of a [scanned](Chain::scan) chain.
    ///
    /// `wrapped` is the [`Error`] that the scan found beneath the chain, and isn't copied. `top` is
    /// the [`DebugShape`] of the first link.
    pub(crate) fn of(chain: Chain<'_>, wrapped: Option<&Error>, top: &DebugShape) -> Self {
        Self {
            texts: texts_of(chain, wrapped),
            ..Self::of_types(chain, top)
        }
    }

    /// Copies the texts and the digest of an [`Error`]'s causes.
    pub(crate) fn of_wrapped(error: &Error) -> Self {
        Self {
            digest: Some(error.digest()),
            ..Self::of_wrapped_texts(error)
        }
    }

    /// Copies only the texts of an [`Error`]'s causes, so no `Debug` is printed for a digest.
    pub(crate) fn of_wrapped_texts(error: &Error) -> Self {
        Self {
            texts: error.raw_texts().list,
            digest: None,
        }
    }

    /// Copies only the digest, and no text. `top` is the [`DebugShape`] of the first link.
    pub(crate) fn of_types(chain: Chain<'_>, top: &DebugShape) -> Self {
        Self {
            texts: Vec::new(),
            digest: Some(digest(chain.links(), Some(top))),
        }
    }

    /// Copies only the texts, which avoids printing each link's `Debug` for a digest.
    pub(crate) fn of_texts(chain: Chain<'_>, wrapped: Option<&Error>) -> Self {
        Self {
            texts: texts_of(chain, wrapped),
            digest: None,
        }
    }

    /// Turns the copy into a cause with one link for each text. `task_panic` and `wrapped` are what
    /// was found inside the original error.
    pub(crate) fn into_cause(
        self,
        task_panic: Option<Box<Panic>>,
        wrapped: Option<&Error>,
    ) -> Cause {
        let wrapped = wrapped.map(|wrapped| Box::new(wrapped.clone()) as BoxError);
        Cause {
            len: self.texts.len().max(1),
            digest: Some(self.digest.unwrap_or_default()),
            task_panic,
            ..Cause::new(AnyError::Boxed(TextChain::boxed(self.texts, wrapped)))
        }
    }
}

fn texts_of(chain: Chain<'_>, inner: Option<&Error>) -> Vec<String> {
    let mut texts = Texts::new();
    for_the_log(|| texts.add(chain.links(), inner.map(Error::operation)));
    texts.list
}

/// Copies a lent cause. `wrapped` is the [`Error`] inside that cause.
pub(super) fn of_cause(cause: &Cause, wrapped: Option<&Error>) -> Cause {
    let copied = ErrorCopy {
        digest: Some(cause.digest()),
        ..ErrorCopy::of_texts(cause.chain(), wrapped)
    };
    Cause {
        spans: cause.spans.clone(),
        ..copied.into_cause(cause.chain().task_panic(), wrapped)
    }
}
