//! What a cause's types add to a fingerprint.
//!
//! People group by this across releases and compilers, so a change here opens their issues anew.
//! The hash is FNV-1a, which has a fixed definition. It is given bytes and names, and never a
//! `Hash` or a discriminant, which have none.

use std::hash::Hasher;
use std::io;

use fnv::FnvHasher;

use super::cause::Cause;
use super::chain::Borrowed;
use super::inspect::briefly;
use crate::catch::Panic;
use crate::foreign::{Link, Outline, downcast, tonic};

/// How many of the causes count. It bounds the cost.
const MAX_LINKS: usize = 8;

impl Cause {
    pub(super) fn digest(&self) -> u64 {
        #[cfg(feature = "http")]
        let in_context = self.problem_in_context().map(|problem| problem as Link<'_>);
        #[cfg(not(feature = "http"))]
        let in_context = None;
        let links = in_context.into_iter().chain(self.links());
        let own = self
            .digest
            .unwrap_or_else(|| digest(links.map(Borrowed::Link), None));
        let dropped = self.dropped.as_ref();
        dropped.map_or(own, |dropped| combine(own, dropped.digest))
    }
}

/// `top` is the outline of the first link, if that has been read.
pub(super) fn digest<'a>(links: impl Iterator<Item = Borrowed<'a>>, top: Option<&Outline>) -> u64 {
    let (mut hasher, mut read) = (FnvHasher::default(), None);
    let top = top.filter(|top| !top.is_cut);
    for (depth, link) in links.take(MAX_LINKS).enumerate() {
        if link.link().is_some_and(|link| add_known(&mut hasher, link)) {
            continue;
        }
        // A derived `Debug` has its source's inside it, and that is slow to read again.
        let above = read.as_ref().or(top).filter(|_| depth > 0);
        if above.is_some_and(|above| above.shows(&link)) {
            continue;
        }
        let outline = match top.filter(|_| depth == 0) {
            Some(top) => top,
            None => read.insert(briefly(|| Outline::of(&link)).0),
        };
        outline.names().for_each(|name| add(&mut hasher, name));
    }
    hasher.finish()
}

/// Adds the link if its type is one that we know more of than its `Debug` tells.
fn add_known(hasher: &mut FnvHasher, link: Link<'_>) -> bool {
    #[cfg(feature = "http")]
    if let Some(problem) = downcast::<crate::problem::Problem>(link) {
        add(hasher, problem.status().as_str());
        return true;
    }
    if let Some(panic) = downcast::<Panic>(link) {
        add(hasher, "panic");
        add_path(hasher, panic.location().map_or("", |place| place.file()));
    } else if let Some(error) = downcast::<io::Error>(link) {
        add(hasher, format!("io::{:?}", error.kind()));
    } else if let Some(kind) = tonic::kind(link) {
        add(hasher, format!("{kind:?}"));
    } else {
        return false;
    }
    true
}

pub(super) fn combine(one: u64, other: u64) -> u64 {
    let mut hasher = FnvHasher::with_key(one);
    add(&mut hasher, other.to_le_bytes());
    hasher.finish()
}

/// The zero keeps one part from running into the next.
pub(super) fn add(hasher: &mut FnvHasher, part: impl AsRef<[u8]>) {
    hasher.write(part.as_ref());
    hasher.write(&[0]);
}

/// Adds what a path is on every machine: its end from the last `src`, or else the file's name.
pub(super) fn add_path(hasher: &mut FnvHasher, path: &str) {
    let names = path.as_bytes().rsplit(|byte| matches!(byte, b'/' | b'\\'));
    let depth = names.clone().position(|name| name == b"src");
    for name in names.take(depth.unwrap_or(1)) {
        add(hasher, name);
    }
}

#[cfg(test)]
mod tests;
