//! Copies of errors that we only borrow: a noted cause, the argument of a tracked function, and
//! an error that `keep` lends to a callback.

use std::mem;
use std::sync::Arc;

use tower::BoxError;

use super::cause::Cause;
use super::chain::Chain;
use super::digest::digest;
use super::hash::combine;
use super::node::Error;
use super::texts::{MAX_TEXTS, TextChain, Texts, push_new, shows};
use crate::catch::Panic;
use crate::foreign::{AnyError, Outline};
use crate::text::{for_the_log, quotes};

/// What is left of a chain of errors without its types.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Copied {
    /// Outermost first.
    pub(super) texts: Vec<String>,
    /// What the chain's types add to a fingerprint. `None` if they add nothing.
    digest: Option<u64>,
}

impl Copied {
    /// Copies a [scanned](Chain::scan) chain, without the [`Error`] that it ends in, `wrapped`.
    /// `top` is the outline of the first link.
    pub(crate) fn of(chain: Chain<'_>, wrapped: Option<&Error>, top: &Outline) -> Self {
        Self {
            texts: texts_of(chain, wrapped),
            ..Self::of_types(chain, top)
        }
    }

    pub(crate) fn of_wrapped(error: &Error) -> Self {
        Self {
            texts: error.raw_texts().list,
            digest: Some(error.digest()),
        }
    }

    /// A copy that has only what the types add to a fingerprint, and no text.
    pub(crate) fn of_types(chain: Chain<'_>, top: &Outline) -> Self {
        Self {
            texts: Vec::new(),
            digest: Some(digest(chain.links(), Some(top))),
        }
    }

    /// A copy that has only the texts. No `Debug` is printed for it.
    pub(crate) fn of_texts(chain: Chain<'_>, wrapped: Option<&Error>) -> Self {
        Self {
            texts: texts_of(chain, wrapped),
            digest: None,
        }
    }

    pub(crate) fn without_digest(self) -> Self {
        Self {
            digest: None,
            ..self
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.texts.is_empty() && self.digest.is_none()
    }

    /// `digest` together with the digest of this copy, which lies beneath.
    pub(super) fn digest_under(&self, digest: u64) -> u64 {
        self.digest.map_or(digest, |own| combine(digest, own))
    }

    /// The digest of this copy together with that of the copy beneath.
    pub(crate) fn digest_above(&self, beneath: Option<&Self>) -> u64 {
        let own = self.digest.unwrap_or_default();
        beneath.map_or(own, |beneath| beneath.digest_under(own))
    }

    /// `task_panic` and `wrapped` were inside the error that this is a copy of.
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

    /// Puts the causes of `beneath` under these, unless these say them already.
    pub(crate) fn extend(&mut self, beneath: &Self) {
        let above = self.texts.len().min(MAX_TEXTS - 1);
        for text in &beneath.texts {
            if !self.texts[..above].iter().any(|own| shows(own, text)) {
                self.texts.truncate(MAX_TEXTS - 1);
                self.texts.push(text.clone());
            }
        }
        let both = self.digest.map(|own| beneath.digest_under(own));
        self.digest = both.or(beneath.digest);
    }

    /// Puts on top what a note says of the same failure, besides what these say.
    pub(crate) fn add_note(&mut self, note: &Self) {
        let is_new = |text: &&String| !self.texts.iter().any(|own| quotes(own, text));
        let new = note.texts.iter().filter(is_new).cloned().collect();
        for text in mem::replace(&mut self.texts, new) {
            push_new(&mut self.texts, text);
        }
        self.digest = self.digest.or(note.digest);
    }

    /// Whether its deepest text quotes one of the other's, or is quoted there.
    pub(crate) fn is_root_in(&self, other: &Self) -> bool {
        let is_in =
            |root| (other.texts.iter()).any(|text| quotes(text, root) || quotes(root, text));
        self.texts.last().is_some_and(|root| is_in(root))
    }

    /// One copy of both, if there are two that differ.
    pub(crate) fn join(above: Option<Arc<Self>>, beneath: Option<Arc<Self>>) -> Option<Arc<Self>> {
        match (above, beneath) {
            (Some(mut above), Some(beneath)) if above != beneath => {
                Arc::make_mut(&mut above).extend(&beneath);
                Some(above)
            }
            (above, beneath) => above.or(beneath),
        }
    }

    pub(crate) fn texts(&self) -> &[String] {
        &self.texts
    }
}

fn texts_of(chain: Chain<'_>, inner: Option<&Error>) -> Vec<String> {
    let mut texts = Texts::new();
    for_the_log(|| texts.add(chain.links(), inner.map(Error::operation)));
    texts.list
}

/// A copy of a cause that is only lent. `wrapped` is the [`Error`] inside that cause.
pub(super) fn of_cause(cause: &Cause, wrapped: Option<&Error>) -> Cause {
    let copied = Copied {
        digest: Some(cause.digest()),
        ..Copied::of_texts(cause.chain(), wrapped)
    };
    Cause {
        spans: cause.spans.clone(),
        ..copied.into_cause(cause.chain().task_panic(), wrapped)
    }
}
