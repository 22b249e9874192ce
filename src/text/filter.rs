//! Turns a text into one line of bounded length, with control characters escaped and, for the log,
//! secrets masked.

use std::borrow::Cow;

use super::char_classes::CharClasses;
use super::printed::{CUT_END, MAX_READ, MAX_SHOWN, cut, cut_middle};
use super::redact::Redact;
use super::secrets::scrub;

/// How many bytes to drop from the end of a text that was truncated at [`MAX_READ`]. That end may
/// hold half a secret, which no pass would recognise.
const UNSAFE_TAIL: usize = 1024;

/// Who will read a text, which decides whether secrets are removed.
#[derive(Clone, Copy)]
pub(crate) enum Filter<'a> {
    /// The calling program, which sees an error's secrets too.
    Caller,
    /// The log. The `redact` hooks run first, if there are any, and then the text is scrubbed.
    Log(Option<&'a Redact>),
}

impl Filter<'_> {
    /// Returns `text` as one line of bounded length. The result is borrowed only if nothing had to
    /// change and no hook ran.
    pub(crate) fn clean(self, text: &str) -> Cow<'_, str> {
        self.clean_with(text, |_| None)
    }

    /// Like [`clean`](Self::clean), but for the log, `mask` first removes the secrets that only the
    /// caller knows. `mask` returns `None` to leave the text unchanged.
    ///
    /// Secrets are masked before the text is cut to [`MAX_SHOWN`], since a cut could separate a
    /// secret from the name that identifies the secret.
    pub(crate) fn clean_with(
        self,
        text: &str,
        mask: impl Fn(&str) -> Option<String>,
    ) -> Cow<'_, str> {
        let is_truncated = text.len() > MAX_READ;
        let mut text = Cow::Borrowed(cut(text, MAX_READ));
        if let Self::Log(redact) = self {
            text = mask(&text).map_or(text, Cow::Owned);
            text = redact
                .map(|hooks| hooks.apply(&text))
                .map_or(text, Cow::Owned);
        }
        let classes = CharClasses::of(&text);
        if classes.is_empty() && !is_truncated && text.len() <= MAX_SHOWN {
            return text;
        }
        if let Self::Log(_) = self {
            text = scrub(text, classes);
        }
        if is_truncated {
            let start = escape(without_unsafe_tail(&text).into(), classes);
            return [cut(&start, MAX_SHOWN), CUT_END].concat().into();
        }
        cut_middle(escape(text, classes), MAX_SHOWN)
    }

    /// Cleans a text that comes from the program itself, such as a source path or a route.
    ///
    /// No client chose such a text, so cleaning is skipped unless there is a `redact` hook.
    pub(crate) fn clean_trusted(self, text: &str) -> Cow<'_, str> {
        match self {
            Self::Log(Some(_)) => self.clean(text),
            _ => Cow::Borrowed(text),
        }
    }
}

/// Drops the end of a truncated text: [`UNSAFE_TAIL`] bytes, or all that follows the `://` of an
/// unfinished URL if that is longer.
fn without_unsafe_tail(text: &str) -> &str {
    // A URL's password can be of any length, and is recognised only by the `@` that follows.
    let last_word = text.rsplit(char::is_whitespace).next().unwrap_or_default();
    let url = last_word
        .rsplit_once("://")
        .map_or(0, |(_, rest)| rest.len());
    cut(text, text.len().saturating_sub(url.max(UNSAFE_TAIL)))
}

/// Whether `c` could forge a log line, or change how a line is displayed.
fn needs_escape(c: char) -> bool {
    let separates_lines = matches!(c, '\u{2028}' | '\u{2029}');
    let sets_direction = matches!(
        c,
        '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
    );
    c.is_control() || separates_lines || sets_direction
}

/// Replaces each character that [`needs_escape`] with an escape such as `\n` or `\u{202e}`.
fn escape(text: Cow<'_, str>, classes: CharClasses) -> Cow<'_, str> {
    if !classes.has(CharClasses::CONTROL_OR_NOT_ASCII) || !text.contains(needs_escape) {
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
