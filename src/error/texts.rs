//! The texts of a chain of errors: bounded, filtered, and without repeats.

use std::borrow::Cow;
use std::fmt;

use tower::BoxError;

use super::chain::Borrowed;
use crate::text::{CUT_MIDDLE, Filter, MAX_READ, MAX_SHOWN, both_ends, mask_path_values, quotes};

/// The most texts that are kept of one chain.
pub(super) const MAX_TEXTS: usize = 32;

/// The suffix after the operation, as in `GET /stock failed`.
pub(crate) const FAILED: &str = " failed";

/// The texts of a chain, outermost first.
pub(crate) struct Texts {
    pub(crate) list: Vec<String>,
    /// Whether a subscriber can safely walk and print the real chain: the chain ends, and each link
    /// prints exactly what `list` shows. If not, the subscriber gets a [`TextChain`].
    pub(crate) is_safe_to_walk: bool,
}

impl Texts {
    pub(super) fn new() -> Self {
        Self {
            list: Vec::new(),
            is_safe_to_walk: true,
        }
    }

    /// Collects texts that were copied earlier, without repeats.
    pub(super) fn of(copies: &[String]) -> Self {
        let mut texts = Self::new();
        texts.add_dropped(copies);
        texts
    }

    /// Adds the text of each link. `inner` is the operation of the `Error` beneath the links, if
    /// any.
    ///
    /// A link that prints only `<inner> failed` is skipped. Such a link is a transparent wrapper
    /// around the `Error`, and the frames already name the operation.
    pub(super) fn add<'a>(
        &mut self,
        links: impl Iterator<Item = Borrowed<'a>>,
        inner: Option<&str>,
    ) {
        let mut links = links.peekable();
        while let Some(link) = links.next() {
            // A `TextChain` already holds its text, so printing is skipped.
            let (text, is_exact) = match link.link().and_then(|link| link.downcast_ref()) {
                Some(TextChain { text, .. }) if text.len() <= MAX_SHOWN => (text.clone(), true),
                _ if inner.is_none() && links.peek().is_none() => link.text_as_root(),
                _ => link.text(),
            };
            self.is_safe_to_walk &= is_exact;
            let name = text.strip_suffix(FAILED);
            if inner.is_none_or(|inner| name != Some(&Filter::Caller.clean(inner))) {
                // A text that is left out of a full list never passes the filter.
                self.is_safe_to_walk &= self.list.len() < MAX_TEXTS;
                push_new(&mut self.list, text);
            }
        }
    }

    /// Adds the texts of a dropped cause, which no `source()` leads to.
    pub(super) fn add_dropped(&mut self, texts: &[String]) {
        let before = self.list.len();
        for text in texts {
            push_new(&mut self.list, text.clone());
        }
        self.is_safe_to_walk &= self.list.len() == before;
    }

    /// Passes each text through `filter`, and removes the texts that end up empty.
    ///
    /// Call this only after all texts are added. Take `password=hunter2` with the source `hunter2`:
    /// the bare secret is unrecognisable, and is removed as a repeat only while the text above is
    /// still unmasked.
    pub(super) fn filter(&mut self, filter: Filter<'_>, path_secrets: Option<&[String]>) {
        for text in &mut self.list {
            if let Cow::Owned(line) =
                filter.clean_with(text, |text| mask_path_values(text, path_secrets))
            {
                (*text, self.is_safe_to_walk) = (line, false);
            }
        }
        self.list.retain(|text| !text.is_empty());
    }

    /// Removes texts from the middle, deepest first, until the list prints in `max_bytes`. The top
    /// and the root always stay: `[a, b, c, d]` may become `[a, b, "... (cut) ...", d]`.
    pub(super) fn fit(&mut self, max_bytes: usize) {
        let size = |text: &str| ": ".len() + text.len();
        let mut total: usize = self.list.iter().map(|text| size(text)).sum();
        if total <= max_bytes {
            return;
        }
        while self.list.len() > 2 && total + size(CUT_MIDDLE) > max_bytes {
            total -= size(&self.list.remove(self.list.len() - 2));
        }
        self.list.insert(self.list.len() - 1, CUT_MIDDLE.into());
        self.is_safe_to_walk = false;
    }
}

/// Whether `text` occurs in the part of `earlier` that a report shows. A long text is cut, and a
/// match in the part that is cut doesn't count.
pub(crate) fn shows(earlier: &str, text: &str) -> bool {
    let [start, end] = both_ends(earlier, MAX_SHOWN);
    earlier == text || quotes(start, text) || (earlier.len() <= MAX_READ && quotes(end, text))
}

/// Appends `text`, unless `text` is empty or an earlier text already [`shows`] the same words.
pub(super) fn push_new(list: &mut Vec<String>, text: String) {
    if !text.is_empty() && !list.iter().any(|earlier| shows(earlier, &text)) {
        // In a full list, the last slot goes to the deepest cause, which tends to say the most.
        list.truncate(MAX_TEXTS - 1);
        list.push(text);
    }
}

/// A stand-in for a chain of errors, with the original's texts but not the original's types.
#[derive(thiserror::Error)]
#[error("{text}")]
pub(crate) struct TextChain {
    text: String,
    source: Option<BoxError>,
}

impl TextChain {
    pub(super) fn is_empty(&self) -> bool {
        self.text.is_empty() && self.source.is_none()
    }

    /// Builds a chain with one link for each text, or with one empty link if `texts` is empty.
    /// `last` becomes the source of the deepest link.
    pub(crate) fn boxed(mut texts: Vec<String>, last: Option<BoxError>) -> BoxError {
        let link = |source, text| Box::new(Self { text, source }) as BoxError;
        let deepest = link(last, texts.pop().unwrap_or_default());
        let above = texts.into_iter().rev();
        above.fold(deepest, |source, text| link(Some(source), text))
    }
}

/// Prints `Failure("..")`, because Sentry takes the first word for the exception's type.
impl fmt::Debug for TextChain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Failure").field(&self.text).finish()
    }
}
