//! The texts of a chain of errors: bounded, filtered, and with none shown twice.

use std::borrow::Cow;
use std::fmt;

use tower::BoxError;

use super::chain::Borrowed;
use crate::text::{CUT_MIDDLE, Filter, MAX_READ, MAX_SHOWN, both_ends, mask_path_values, quotes};

pub(super) const MAX_TEXTS: usize = 32;

/// What follows the operation in an error's text.
pub(crate) const FAILED: &str = " failed";

/// The texts of a chain, outermost first.
pub(crate) struct Texts {
    pub(crate) list: Vec<String>,
    /// Whether it is safe to let others walk and print the chain: it ends, and each of its errors
    /// prints just what we show of it.
    pub(crate) is_faithful: bool,
}

impl Texts {
    pub(super) fn new() -> Self {
        Self {
            list: Vec::new(),
            is_faithful: true,
        }
    }

    pub(super) fn of(copies: &[String]) -> Self {
        let mut texts = Self::new();
        texts.add_dropped(copies);
        texts
    }

    /// Adds the text of each link. `inner` is the operation of the error of ours beneath them.
    ///
    /// A transparent wrapper prints just what that error does, which adds nothing to the frames.
    pub(super) fn add<'a>(
        &mut self,
        links: impl Iterator<Item = Borrowed<'a>>,
        inner: Option<&str>,
    ) {
        let mut links = links.peekable();
        while let Some(link) = links.next() {
            // A copy has its text ready, so it isn't printed again.
            let (text, as_it_prints) = match link.link().and_then(|link| link.downcast_ref()) {
                Some(TextChain { text, .. }) if text.len() <= MAX_SHOWN => (text.clone(), true),
                _ if inner.is_none() && links.peek().is_none() => link.text_as_root(),
                _ => link.text(),
            };
            self.is_faithful &= as_it_prints;
            let name = text.strip_suffix(FAILED);
            if inner.is_none_or(|inner| name != Some(&Filter::Caller.clean(inner))) {
                // A text that finds no room hasn't been filtered.
                self.is_faithful &= self.list.len() < MAX_TEXTS;
                push_new(&mut self.list, text);
            }
        }
    }

    /// Adds the texts of a cause that no `source()` leads to.
    pub(super) fn add_dropped(&mut self, texts: &[String]) {
        let before = self.list.len();
        for text in texts {
            push_new(&mut self.list, text.clone());
        }
        self.is_faithful &= self.list.len() == before;
    }

    /// This comes last. A source may have just the secret of the error above it, without the name by
    /// which we know that, so it has to be left out while the two still agree.
    pub(super) fn filter(&mut self, filter: Filter<'_>, path_secrets: Option<&[String]>) {
        for text in &mut self.list {
            if let Cow::Owned(line) =
                filter.clean_with(text, |text| mask_path_values(text, path_secrets))
            {
                (*text, self.is_faithful) = (line, false);
            }
        }
        self.list.retain(|text| !text.is_empty());
    }

    /// Leaves out the texts above the root, deepest first, until the rest prints in `room` bytes.
    /// The top and the root always stay.
    pub(super) fn fit(&mut self, room: usize) {
        let size = |text: &str| ": ".len() + text.len();
        let mut total: usize = self.list.iter().map(|text| size(text)).sum();
        if total <= room {
            return;
        }
        while self.list.len() > 2 && total + size(CUT_MIDDLE) > room {
            total -= size(&self.list.remove(self.list.len() - 2));
        }
        self.list.insert(self.list.len() - 1, CUT_MIDDLE.into());
        self.is_faithful = false;
    }
}

/// Whether `text` is in the part of `earlier` that a report shows.
pub(crate) fn shows(earlier: &str, text: &str) -> bool {
    let [start, end] = both_ends(earlier, MAX_SHOWN);
    earlier == text || quotes(start, text) || (earlier.len() <= MAX_READ && quotes(end, text))
}

/// Adds the text, unless an earlier one says it already.
pub(super) fn push_new(list: &mut Vec<String>, text: String) {
    if !text.is_empty() && !list.iter().any(|earlier| shows(earlier, &text)) {
        // The last place goes to the deepest cause, which tends to say the most.
        list.truncate(MAX_TEXTS - 1);
        list.push(text);
    }
}

/// A chain of errors that has the texts of another, and nothing else of it.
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

    /// One link for each text, or an empty one if there is none, and beneath them `last`.
    pub(crate) fn boxed(mut texts: Vec<String>, last: Option<BoxError>) -> BoxError {
        let link = |source, text| Box::new(Self { text, source }) as BoxError;
        let deepest = link(last, texts.pop().unwrap_or_default());
        let above = texts.into_iter().rev();
        above.fold(deepest, |source, text| link(Some(source), text))
    }
}

/// Sentry takes the first word for the exception's type.
impl fmt::Debug for TextChain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Failure").field(&self.text).finish()
    }
}
