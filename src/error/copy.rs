//! Copies of errors that we only borrow: a noted cause, the argument of a tracked function, and
//! an error that `keep` lends to a callback.

use std::mem;
use std::sync::Arc;

use super::hash::combine;
use super::texts::{MAX_TEXTS, push_new, shows};
use crate::text::quotes;

/// What is left of a chain of errors without its types.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ErrorCopy {
    /// Outermost first.
    pub(super) texts: Vec<String>,
    /// What the chain's types add to a fingerprint. `None` if they add nothing.
    pub(super) digest: Option<u64>,
}

impl ErrorCopy {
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
