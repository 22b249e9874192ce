//! Walking an error's causes, through all the errors of ours that are nested in it.

use super::cause::{MAX_DEPTH, beneath};
use super::record::{Error, Root};
use crate::foreign::Link;

impl Error {
    /// The cause and all that lies beneath it.
    #[inline]
    pub(crate) fn chain(&self) -> impl Iterator<Item = Link<'_>> {
        Chain::new(self.root()).take(MAX_DEPTH)
    }
}

impl Root {
    /// The links of this cause alone: those above the next error of ours.
    pub(crate) fn links(&self) -> impl Iterator<Item = Link<'_>> {
        let mut chain = Chain::new(self);
        std::iter::from_fn(move || chain.next_of_root()).take(MAX_DEPTH)
    }
}

struct Chain<'a> {
    root: &'a Root,
    answer: Option<Link<'a>>,
    previous: Option<Link<'a>>,
    /// How many of the cause's links may still come.
    left: usize,
}

impl<'a> Chain<'a> {
    #[inline]
    fn new(root: &'a Root) -> Self {
        Self {
            root,
            answer: root.answer(),
            previous: None,
            left: root.nested().map_or(MAX_DEPTH, |&(_, above)| above),
        }
    }

    #[inline]
    fn next_of_root(&mut self) -> Option<Link<'a>> {
        if let Some(answer) = self.answer.take() {
            return Some(answer);
        }
        self.left = self.left.checked_sub(1)?;
        let cause = &self.root.cause;
        self.previous = match self.previous {
            None => Some(cause.top()),
            Some(link) => beneath(link, cause.as_report()).ok().flatten(),
        };
        if self.previous.is_none() {
            self.left = 0;
        }
        self.previous
    }
}

impl<'a> Iterator for Chain<'a> {
    type Item = Link<'a>;

    #[inline]
    fn next(&mut self) -> Option<Link<'a>> {
        self.next_of_root().or_else(|| {
            let (nested, _) = self.root.nested()?;
            *self = Self::new(nested.root());
            Some(nested)
        })
    }
}
