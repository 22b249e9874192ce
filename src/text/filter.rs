//! One line of bounded length, with no control characters and no secrets.

use std::borrow::Cow;

use super::marks::Marks;
use super::printed::{CUT_END, MAX_READ, MAX_SHOWN, cut, cut_middle};
use super::redact::Redact;
use super::secrets::scrub;

/// The end of a text that was too long to read may be half a secret, which nothing recognises.
const TORN_END: usize = 1024;

/// Who will read a text, which decides what is taken out of it.
#[derive(Clone, Copy)]
pub(crate) enum Filter<'a> {
    /// The program, which gets an error's secrets too.
    Caller,
    /// A subscriber, which gets no secret that we recognise, nor what the hooks remove.
    Log(Option<&'a Redact>),
}

impl Filter<'_> {
    /// The text as one line. It is borrowed only if nothing had to change, and no hook saw it.
    pub(crate) fn clean(self, text: &str) -> Cow<'_, str> {
        self.clean_with(text, |_| None)
    }

    /// The same, where `mask` first takes out the secrets that only the caller knows of.
    ///
    /// Secrets go before the text is cut, since a cut could part a secret from its name.
    pub(crate) fn clean_with(
        self,
        text: &str,
        mask: impl Fn(&str) -> Option<String>,
    ) -> Cow<'_, str> {
        let is_torn = text.len() > MAX_READ;
        let mut text = Cow::Borrowed(cut(text, MAX_READ));
        if let Self::Log(redact) = self {
            text = mask(&text).map_or(text, Cow::Owned);
            text = redact
                .map(|hooks| hooks.apply(&text))
                .map_or(text, Cow::Owned);
        }
        let marks = Marks::of(&text);
        if marks.is_empty() && !is_torn && text.len() <= MAX_SHOWN {
            return text;
        }
        if let Self::Log(_) = self {
            text = scrub(text, marks);
        }
        if is_torn {
            let start = escape(without_torn_end(&text).into(), marks);
            return [cut(&start, MAX_SHOWN), CUT_END].concat().into();
        }
        cut_middle(escape(text, marks), MAX_SHOWN)
    }

    /// A source file's path or a route, fit for the log. No client chose it, so only a hook changes it.
    pub(crate) fn clean_own(self, text: &str) -> Cow<'_, str> {
        match self {
            Self::Log(Some(_)) => self.clean(text),
            _ => Cow::Borrowed(text),
        }
    }
}

fn without_torn_end(text: &str) -> &str {
    // A URL's password of any length is known only by the `@` after it.
    let last_word = text.rsplit(char::is_whitespace).next().unwrap_or_default();
    let url = last_word
        .rsplit_once("://")
        .map_or(0, |(_, rest)| rest.len());
    cut(text, text.len().saturating_sub(url.max(TORN_END)))
}

/// Whether the character can forge a log line, or make one read as something else.
fn needs_escape(c: char) -> bool {
    let separates_lines = matches!(c, '\u{2028}' | '\u{2029}');
    let sets_direction = matches!(
        c,
        '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
    );
    c.is_control() || separates_lines || sets_direction
}

fn escape(text: Cow<'_, str>, marks: Marks) -> Cow<'_, str> {
    if !marks.has(Marks::CONTROL_OR_NOT_ASCII) || !text.contains(needs_escape) {
        return text;
    }
    let mut line = String::with_capacity(text.len());
    for c in text.chars() {
        if needs_escape(c) {
            line.extend(c.escape_default());
        } else {
            line.push(c);
        }
    }
    line.into()
}
