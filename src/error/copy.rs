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
use super::texts::{TextChain, Texts, push_new};
use crate::foreign::{AnyError, Outline};
use crate::history::Blame;
use crate::text::{for_the_log, quotes};

/// What is left of a chain of errors without its types.
#[derive(Clone, Debug, PartialEq)]
pub struct Copied {
    /// Outermost first.
    pub(super) texts: Vec<String>,
    /// What its types add to a fingerprint.
    pub(super) digest: u64,
    /// Whose fault a note has said that it is.
    pub(crate) blame: Option<Blame>,
}

impl Copied {
    /// Copies a [scanned](Chain::scan) chain, without the error of ours that it ends in, `inner`.
    /// `top` is the outline of its first link.
    pub(crate) fn of(chain: Chain<'_>, inner: Option<&Error>, top: &Outline) -> Self {
        Self {
            texts: texts_of(chain, inner),
            digest: digest(chain.links(), Some(top)),
            blame: None,
        }
    }

    pub(crate) fn of_ours(error: &Error) -> Self {
        Self {
            texts: error.raw_texts().list,
            digest: error.digest(),
            blame: None,
        }
    }

    /// The same for a note, whose blame goes along.
    pub(crate) fn of_note(note: &Error) -> Self {
        Self {
            blame: note.history().chosen_blame,
            ..Self::of_ours(note)
        }
    }

    /// A copy that has only what the types of a value add to a fingerprint, and none of its text.
    pub(crate) fn without_texts(chain: Chain<'_>, top: &Outline) -> Self {
        Self {
            texts: Vec::new(),
            digest: digest(chain.links(), Some(top)),
            blame: None,
        }
    }

    /// A copy of the texts alone, for an error whose types an earlier copy has.
    pub(crate) fn of_texts(chain: Chain<'_>, inner: Option<&Error>) -> Self {
        Self {
            texts: texts_of(chain, inner),
            digest: 0,
            blame: None,
        }
    }

    /// `chain` and `inner` are what it was copied from.
    pub(crate) fn into_cause(self, chain: Chain<'_>, inner: Option<&Error>) -> Cause {
        let inner = inner.map(|inner| Box::new(inner.clone()) as BoxError);
        Cause {
            len: self.texts.len().max(1),
            digest: Some(self.digest),
            task_panic: chain.task_panic(),
            ..Cause::new(AnyError::Boxed(TextChain::boxed(self.texts, inner)))
        }
    }

    /// Puts the causes of `other` beneath these, unless these say them already.
    pub(crate) fn extend(&mut self, other: &Self) {
        for text in &other.texts {
            push_new(&mut self.texts, text.clone());
        }
        self.digest = combine(self.digest, other.digest);
        self.blame = self.blame.or(other.blame);
    }

    /// Puts on top what a note says of the same failure, besides what these say.
    pub(crate) fn add_note(&mut self, note: &Self) {
        let is_new = |text: &&String| !self.texts.iter().any(|own| quotes(own, text));
        let new = note.texts.iter().filter(is_new).cloned().collect();
        for text in mem::replace(&mut self.texts, new) {
            push_new(&mut self.texts, text);
        }
        self.blame = note.blame.or(self.blame);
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

/// The clone of an error whose cause is only lent. It has a copy in place of that.
pub(super) fn of_lent(lent: &Error) -> Error {
    let (cause, inner) = (lent.cause(), lent.0.inner.as_ref());
    let copied = Copied {
        digest: cause.digest(),
        ..Copied::of_texts(cause.chain(), inner)
    };
    lent.with_cause(Cause {
        spans: cause.spans.clone(),
        ..copied.into_cause(cause.chain(), inner)
    })
}
