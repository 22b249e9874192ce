//! Walking a foreign error and its sources, and printing each link. Any `source()` or `Display` on
//! the way may panic.

use std::error::Error as StdError;
use std::fmt::{self, Debug, Display};

use crate::catch::{Panic, contain};
use crate::foreign::debug::write_on_one_line;
use crate::foreign::{AnyError, Link, inner_error, status, tokio};
use crate::text::{Printed, for_the_log, is_longer};

/// The most links to walk. Allows eight links for each kept frame, and ends a cyclic chain.
pub(super) const MAX_DEPTH: usize = 512;

const UNPRINTABLE: &str = "(a cause whose Display panicked)";

/// A borrowed error of any type, seen through the traits that the type implements.
#[derive(Clone, Copy)]
pub enum Borrowed<'a> {
    /// A `'static` std error, which can be downcast. Every source is a `Link`.
    Link(Link<'a>),
    /// A std error that may not be `'static`.
    Error(&'a (dyn StdError + 'a)),
    /// A value that isn't a std error, and so has no sources.
    Printable(Option<&'a dyn Display>, Option<&'a dyn Debug>),
}

impl<'a> Borrowed<'a> {
    pub(crate) fn link(self) -> Option<Link<'a>> {
        match self {
            Self::Link(link) => Some(link),
            _ => None,
        }
    }

    #[allow(clippy::match_same_arms, reason = "the lifetimes differ")]
    fn as_error(self) -> Option<&'a (dyn StdError + 'a)> {
        match self {
            Self::Link(error) => Some(error),
            Self::Error(error) => Some(error),
            Self::Printable(..) => None,
        }
    }

    pub(crate) fn is_error(self) -> bool {
        self.as_error().is_some()
    }

    /// Whether the error has a `Display`, and so a text meant for people. A value with only `Debug`
    /// may hold private data.
    pub(crate) fn has_display(self) -> bool {
        !matches!(self, Self::Printable(None, _))
    }

    /// Prints a link that has a source. Also returns whether the text is exactly what `{}` prints.
    ///
    /// The text differs if the text was cut, or if the `Debug` of a `Status`'s source was left out.
    pub(crate) fn text(self) -> (String, bool) {
        contained(|| Printed::of_pieces(self, status::without_source(self.as_error())))
    }

    /// Like [`text`](Self::text), for the last link of a chain. Uses `{:#}` if that prints more
    /// than `{}`, because some errors, such as error-stack's report, print their causes only there.
    pub(crate) fn text_as_root(self) -> (String, bool) {
        contained(|| {
            let mut printed = Printed::of(self);
            if printed.whole && is_longer(format_args!("{self:#}"), printed.text.len()) {
                printed = Printed::of(format_args!("{self:#}"));
                printed.whole = false;
            }
            printed
        })
    }

    /// Prints at most `max` bytes of the error's text.
    pub(crate) fn start_of_text(self, max: usize) -> String {
        contained(|| Printed::start_of_pieces(self, max, status::without_source(None))).0
    }
}

/// Runs a cause's `Display`, and returns the text and whether the text is whole. A panic results in
/// [`UNPRINTABLE`].
fn contained(print: impl FnOnce() -> Printed) -> (String, bool) {
    let printed = contain("a cause's Display", print);
    printed.map_or_else(
        || (UNPRINTABLE.into(), false),
        |printed| (printed.text, printed.whole),
    )
}

#[allow(clippy::match_same_arms, reason = "the lifetimes differ")]
impl Display for Borrowed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Link(error) => Display::fmt(error, f),
            Self::Error(error) => Display::fmt(error, f),
            Self::Printable(Some(display), _) => display.fmt(f),
            Self::Printable(None, debug) => {
                // Under `for_the_log`, an `Error` inside the value prints one line, in place of a
                // full report with a backtrace.
                debug.map_or(Ok(()), |debug| {
                    for_the_log(|| write_on_one_line(f, debug)).0
                })
            }
        }
    }
}

#[allow(clippy::match_same_arms, reason = "the lifetimes differ")]
impl Debug for Borrowed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Link(error) => Debug::fmt(error, f),
            Self::Error(error) => Debug::fmt(error, f),
            Self::Printable(_, debug) => debug.map_or(Ok(()), |debug| debug.fmt(f)),
        }
    }
}

/// An error and its sources, including the links that `source()` skips, such as the error inside an
/// `io::Error`.
#[derive(Clone, Copy)]
pub(crate) struct Chain<'a> {
    pub(super) top: Borrowed<'a>,
    /// The box or report that owns `top`, if known. Needed to reveal a link that a report hides.
    pub(super) erased: Option<&'a AnyError>,
    /// The most links to walk.
    pub(super) len: usize,
    /// A scan met a `source()` that panics, or ran out of `len` before the chain ended.
    pub(super) is_broken: bool,
}

impl<'a> Chain<'a> {
    pub(crate) fn of(top: Borrowed<'a>) -> Self {
        Self {
            top,
            erased: None,
            len: MAX_DEPTH,
            is_broken: false,
        }
    }

    /// Limits the chain to the first few links, so that the work doesn't grow with the chain.
    pub(crate) fn first_links(self) -> Self {
        Self { len: 4, ..self }
    }

    /// Returns the link after `link`, or `Err` if `source()` panics.
    pub(super) fn next_link(self, link: Borrowed<'a>) -> Result<Option<Link<'a>>, ()> {
        if let Some(held) = link.link().and_then(inner_error) {
            return Ok(Some(held));
        }
        let Some(error) = link.as_error() else {
            return Ok(None);
        };
        let source = contain("a cause's source()", || error.source()).ok_or(())?;
        Ok(source.map(|source| self.erased.map_or(source, |erased| erased.reveal(source))))
    }

    pub(crate) fn links(self) -> impl Iterator<Item = Borrowed<'a>> {
        let mut link = None;
        (0..self.len).map_while(move |_| {
            link = Some(match link {
                None => self.top,
                Some(link) => Borrowed::Link(self.next_link(link).ok()??),
            });
            link
        })
    }

    /// The panic of an awaited task, if a link is the `JoinError` of a task that panicked.
    pub(crate) fn task_panic(self) -> Option<Box<Panic>> {
        tokio::task_panic(self.links().filter_map(Borrowed::link)).map(Box::new)
    }
}
