//! Copies of errors that the crate can only borrow: a noted cause, the argument of a tracked
//! function, and an error that `keep` lends to a callback.
//!
//! This file combines copies. `copying.rs` creates copies.

use std::mem;
use std::sync::Arc;

use super::hash::combine;
use super::texts::{MAX_TEXTS, push_new, shows};
use crate::text::quotes;

/// An owned summary of a chain of errors: the texts, and a hash of the types.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ErrorCopy {
    /// The texts of the links, outermost first.
    pub(super) texts: Vec<String>,
    /// The hash of the chain's types. `None` if the types don't count for the fingerprint.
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

    /// Combines `digest`, which belongs to an error above this copy, with this copy's digest.
    pub(super) fn digest_under(&self, digest: u64) -> u64 {
        self.digest.map_or(digest, |own| combine(digest, own))
    }

    /// Combines this copy's digest with the digest of `beneath`.
    pub(crate) fn digest_above(&self, beneath: Option<&Self>) -> u64 {
        let own = self.digest.unwrap_or_default();
        beneath.map_or(own, |beneath| beneath.digest_under(own))
    }

    /// Appends the texts of `beneath` that this copy doesn't show yet, and combines the digests.
    ///
    /// `["load: timeout"]` extended by `["timeout", "reset"]` is `["load: timeout", "reset"]`.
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

    /// Merges in a note about the same failure: the note's new texts go on top, and no text is
    /// repeated. The note's digest is used only if this copy has no digest.
    pub(crate) fn add_note(&mut self, note: &Self) {
        let is_new = |text: &&String| !self.texts.iter().any(|own| quotes(own, text));
        let new = note.texts.iter().filter(is_new).cloned().collect();
        for text in mem::replace(&mut self.texts, new) {
            push_new(&mut self.texts, text);
        }
        self.digest = self.digest.or(note.digest);
    }

    /// Whether this copy's deepest text contains a text of `other`, or is contained in a text of
    /// `other`.
    pub(crate) fn is_root_in(&self, other: &Self) -> bool {
        let is_in =
            |root| (other.texts.iter()).any(|text| quotes(text, root) || quotes(root, text));
        self.texts.last().is_some_and(|root| is_in(root))
    }

    /// Returns `above` [extended](Self::extend) by `beneath`. If the two are equal, or only one
    /// copy is present, returns that copy unchanged.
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
