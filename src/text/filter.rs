//! One line of bounded length, with no control characters and no secrets.

use std::borrow::Cow;

use super::marks::Marks;
use super::printed::{CUT, MAX_READ, MAX_SHOWN, cut};
use super::redact::Redact;
use super::secrets::scrub;

/// The end of a text that was too long to read may be half a secret, which `redact` can't know.
const TORN_END: usize = 1024;

/// Who will read a text, which decides what is taken out of it.
#[derive(Clone, Copy)]
pub(crate) enum Filter<'a> {
    /// The program, which gets an error's secrets too.
    Caller,
    /// A subscriber, which gets no secret that we recognise, nor what the hook removes.
    Log(Option<&'a Redact>),
}

impl Filter<'_> {
    /// The text as one line. It is borrowed only if nothing had to change, and no hook saw it.
    pub(crate) fn clean(self, text: &str) -> Cow<'_, str> {
        let is_torn = matches!(self, Self::Log(_)) && text.len() > MAX_READ;
        let text = match self {
            Self::Caller => Cow::Borrowed(text),
            Self::Log(redact) => redacted(cut(text, MAX_READ), is_torn, redact),
        };
        let marks = Marks::of(&text);
        match self {
            _ if marks.is_empty() && !is_torn && text.len() <= MAX_SHOWN => text,
            Self::Caller => one_line(text, marks, false),
            Self::Log(_) => one_line(scrub(text, marks), marks, is_torn),
        }
    }

    /// A source file's path or a route, fit for the log. No client chose it, so only a hook changes it.
    pub(crate) fn clean_own(self, text: &str) -> Cow<'_, str> {
        match self {
            Self::Log(Some(_)) => self.clean(text),
            _ => Cow::Borrowed(text),
        }
    }
}

fn redacted<'a>(text: &'a str, is_torn: bool, redact: Option<&Redact>) -> Cow<'a, str> {
    redact.map_or(Cow::Borrowed(text), |redact| {
        let mut redacted = redact.apply(text);
        if is_torn {
            redacted.truncate(cut(&redacted, redacted.len().saturating_sub(TORN_END)).len());
        }
        Cow::Owned(redacted)
    })
}

fn one_line(text: Cow<'_, str>, marks: Marks, is_torn: bool) -> Cow<'_, str> {
    let is_cut = is_torn || text.len() > MAX_SHOWN;
    let breaks = || marks.has(Marks::CONTROL_OR_NOT_ASCII) && text.contains(breaks_lines);
    if !is_cut && !breaks() {
        return text;
    }
    let mut line = escape(cut(&text, MAX_SHOWN));
    if is_cut {
        line.push_str(CUT);
    }
    line.into()
}

/// U+2028 and U+2029 are no control characters, but some viewers break lines at them.
fn breaks_lines(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}' | '\u{2029}')
}

fn escape(text: &str) -> String {
    let mut line = String::with_capacity(text.len() + CUT.len());
    for c in text.chars() {
        if breaks_lines(c) {
            line.extend(c.escape_default());
        } else {
            line.push(c);
        }
    }
    line
}
