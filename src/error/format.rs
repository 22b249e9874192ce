//! Printing an [`Error`]: `Display`, `Debug`, and the message of the log event.

use std::borrow::Cow;
use std::fmt;

use super::chain::Borrowed;
use super::inspect::{Listen, announce, inspect};
use super::node::{Error, MAX_FRAMES, NodeRole};
use super::texts::{FAILED, Texts, push_new};
use crate::foreign::status;
use crate::text::{Filter, for_the_log, is_for_the_log};

/// The most bytes of an event's message.
const MAX_MESSAGE: usize = 16 * 1024;

/// An error printed on one line, and the parts of that line.
pub(crate) struct Message<'a> {
    pub(crate) operation: Cow<'a, str>,
    pub(crate) causes: Texts,
    /// As in `GET /stock failed: loading: disk is full`.
    pub(crate) line: String,
}

impl Error {
    /// Formats the error as `{:#}` does, but without the secrets that are kept out of the log. Use
    /// this method for any text that leaves the process.
    ///
    /// The [secrets that the crate recognises](crate::WrapErrorLayer::redact) are always removed.
    /// Once the error has reached a layer with a `redact` hook, the text goes through that hook
    /// too, including in that layer's callback and on a clone made there.
    ///
    /// ```
    /// let error = wrap_error::Error::new("no answer from postgres://shop:hunter2@db/orders");
    /// assert_eq!(
    ///     error.redacted().to_string(),
    ///     "operation failed: no answer from postgres://shop:***@db/orders",
    /// );
    /// ```
    #[must_use]
    pub fn redacted(&self) -> impl fmt::Display + use<> {
        self.message(
            Filter::Log(self.history().redact.as_ref()),
            self.raw_texts(),
        )
        .line
    }

    /// Joins the operation, `causes` and the earlier failures into one line, filtered and cut to
    /// [`MAX_MESSAGE`].
    pub(crate) fn message(&self, filter: Filter<'_>, mut causes: Texts) -> Message<'_> {
        let operation = filter.clean(self.operation());
        causes.filter(filter, self.path_secrets());
        let earlier = self.earlier_text();
        causes.fit(MAX_MESSAGE - operation.len() - FAILED.len() - earlier.len());
        let mut line = String::with_capacity(256);
        line.extend([&operation, FAILED]);
        line.extend(causes.list.iter().flat_map(|text| [": ", text]));
        line.push_str(&earlier);
        Message {
            operation,
            causes,
            line,
        }
    }

    /// Formats the earlier failures. Secrets are removed for every reader, even under `{:#}`.
    fn earlier_text(&self) -> String {
        let filter = Filter::Log(self.history().redact.as_ref());
        self.0.state.earlier.text(filter, self.path_secrets())
    }

    /// The texts of all causes, for the program to read: escaped and cut, but with secrets left in.
    pub(super) fn texts_for_caller(&self) -> Vec<String> {
        let mut texts = self.whole_texts();
        texts.filter(Filter::Caller, None);
        texts.list
    }

    /// Whether `filter` leaves the operation of every `Error` among the sources untouched. A
    /// subscriber that walks the sources prints these operations unfiltered.
    pub(crate) fn has_clean_inner_names(&self, filter: Filter<'_>) -> bool {
        let holders = self.nodes().filter(|node| node.cause.is_some());
        let mut inner = holders.filter_map(|node| node.inner.as_ref());
        inner.all(|inner| matches!(filter.clean(inner.operation()), Cow::Borrowed(_)))
    }

    /// The [raw texts](Self::raw_texts), with each `Status` cut down to its message:
    /// `code: 'Internal error', message: "sorry"` becomes `sorry`.
    pub(crate) fn short_raw_texts(&self) -> Texts {
        let mut texts = self.raw_texts();
        let mut is_shortened = false;
        for text in &mut texts.list {
            if let Some(short) = status::shorten(text) {
                (*text, is_shortened) = (short, true);
            }
        }
        // Remove repeats again: an unquoted message may match a cause that the quoted form didn't.
        if is_shortened {
            for text in std::mem::take(&mut texts.list) {
                push_new(&mut texts.list, text);
            }
        }
        texts
    }

    /// The texts of all causes for the log, without the parts that errors withhold, such as a 4xx's
    /// detail. The texts are unfiltered, so that a `redact` hook still sees each secret whole.
    pub(crate) fn raw_texts(&self) -> Texts {
        let (mut texts, has_withheld) = for_the_log(|| self.whole_texts());
        if has_withheld {
            // A text with this error's id is an answer built from this failure, and so repeats the
            // withheld part.
            let id = self.id().hex();
            texts.list.retain(|text| !text.contains(id.as_str()));
            texts.is_safe_to_walk = false;
        }
        texts
    }

    /// The secret path parameters of the request, from the outermost frame that knows a route.
    pub(super) fn path_secrets(&self) -> Option<&[String]> {
        let mut frames = self.frames_outermost_first();
        frames.find_map(|frame| frame.context()?.path_secrets())
    }

    /// The unfiltered texts of all causes, outermost first, followed by the dropped causes.
    fn whole_texts(&self) -> Texts {
        let mut texts = Texts::new();
        let ((), reported_again) = inspect(Listen::Report(self.id()), || {
            for node in self.nodes() {
                let Some(cause) = &node.cause else { continue };
                let inner = node.inner.as_ref().map(Self::operation);
                texts.add(cause.links().map(Borrowed::Link), inner);
                texts.is_safe_to_walk &= !cause.is_broken;
            }
        });
        if let Some(dropped) = &self.0.state.dropped {
            texts.add_dropped(&dropped.texts);
        }
        texts.is_safe_to_walk &= reported_again.is_empty();
        texts
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if f.alternate() && !announce(self, Listen::Report(self.id())) {
            return f.write_str(&self.message(Filter::Caller, self.whole_texts()).line);
        }
        f.write_str(&Filter::Caller.clean(self.operation()))?;
        f.write_str(FAILED)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if announce(self, Listen::Report(self.id())) {
            return write!(f, "{self}");
        }
        // Sentry takes the first word for the exception's type.
        write!(f, "Failure {}", self.id())?;
        if announce(self, Listen::Debug) {
            return Ok(());
        }
        // A proxy is the source of a `Status`, whose `Display` includes the source's `Debug`. Users
        // log that text as one line and put the text into other answers, so a proxy prints no
        // report.
        let is_in_status = matches!(self.0.role, NodeRole::Proxy(..));
        if is_in_status && self.history().is_hidden {
            return Ok(());
        }
        if is_in_status || is_for_the_log() {
            return write!(f, ": {}", self.redacted());
        }

        write!(f, ": {self}\n\nCaused by:")?;
        for text in self.texts_for_caller() {
            write!(f, "\n    {text}")?;
        }
        if let Some(earlier) = self.earlier_text().strip_prefix("; ") {
            write!(f, "\n\nIn the same request:\n    {earlier}")?;
        }
        f.write_str("\n\nFrames, innermost first:")?;
        let omitted = self.frames_passed().saturating_sub(MAX_FRAMES);
        for (index, frame) in self.frames().enumerate() {
            if omitted > 0 && index + 1 == MAX_FRAMES {
                write!(f, "\n    ... {omitted} more")?;
            }
            write!(f, "\n    {frame}")?;
        }
        match self.backtrace() {
            Some(backtrace) => write!(f, "\n\nBacktrace:\n{backtrace}"),
            None => Ok(()),
        }
    }
}
