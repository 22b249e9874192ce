//! The walk along somebody else's error and its sources.

use std::error::Error as StdError;
use std::fmt::{self, Debug, Display};

use crate::catch::{Panic, contain};
use crate::foreign::debug::write_on_one_line;
use crate::foreign::{AnyError, Link, held_by, status, tokio};
use crate::text::{Printed, for_the_log, is_longer};

/// Room for eight errors per kept frame, and an end to any cycle.
pub(super) const MAX_DEPTH: usize = 512;

const UNPRINTABLE: &str = "(a cause whose Display panicked)";

/// An error of any shape, seen through the traits that it has.
#[derive(Clone, Copy)]
pub enum Borrowed<'a> {
    /// A std error that can be downcast, as every source can.
    Link(Link<'a>),
    /// A std error that may not be `'static`.
    Error(&'a (dyn StdError + 'a)),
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

    /// Whether it has a text that is meant for people. What has only `Debug` may be anybody's data.
    pub(crate) fn has_display(self) -> bool {
        !matches!(self, Self::Printable(None, _))
    }

    /// The text of an error that has a source, and whether that text is just what `{}` prints.
    pub(crate) fn text(self) -> (String, bool) {
        contained(|| Printed::of_pieces(self, status::without_source(self.as_error())))
    }

    /// Like [`text`](Self::text), for the last error of a chain. Such an error may print its causes
    /// only under `{:#}`, as error-stack's report does.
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

    /// At most `max` bytes of the error's text.
    pub(crate) fn start_of_text(self, max: usize) -> String {
        contained(|| Printed::start_of_pieces(self, max, status::without_source(None))).0
    }
}

/// Runs a cause's `Display`, which may panic. Returns the text, and whether the text is whole.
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
                // An error of ours in it then prints no report, which would have a backtrace.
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

/// An error and its sources, including those that `source()` skips.
#[derive(Clone, Copy)]
pub(crate) struct Chain<'a> {
    pub(super) top: Borrowed<'a>,
    /// What `top` is the top of. A report may hide one of the links.
    pub(super) erased: Option<&'a AnyError>,
    /// The most links to go through.
    pub(super) len: usize,
    /// A scan has met a `source()` that panics, or more links than we follow.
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

    /// Leaves only the first few links, so that the work on them doesn't grow with the chain.
    pub(crate) fn only_top(self) -> Self {
        Self { len: 4, ..self }
    }

    /// The next link, or an `Err` if `source()` panics.
    pub(super) fn beneath(self, link: Borrowed<'a>) -> Result<Option<Link<'a>>, ()> {
        if let Some(held) = link.link().and_then(held_by) {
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
                Some(link) => Borrowed::Link(self.beneath(link).ok()??),
            });
            link
        })
    }

    /// The panic of an awaited task, if a link is its `JoinError`.
    pub(crate) fn task_panic(self) -> Option<Box<Panic>> {
        tokio::task_panic(self.links().filter_map(Borrowed::link)).map(Box::new)
    }
}
