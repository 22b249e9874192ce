//! What a cause's types add to a fingerprint.
//!
//! People group by this across releases and compilers, so a change here opens their issues anew.

use std::hash::Hasher;
use std::io;

use fnv::FnvHasher;

use super::cause::Cause;
use super::chain::Borrowed;
use super::hash::{add, add_path};
use super::inspect::briefly;
use crate::catch::Panic;
use crate::foreign::{DebugShape, Link, downcast, tonic};

/// How many of the causes count. It bounds the cost.
const MAX_LINKS: usize = 8;

impl Cause {
    /// What its types add to a fingerprint.
    pub(super) fn digest(&self) -> u64 {
        #[cfg(feature = "http")]
        let in_context = self.problem_in_context().map(|problem| problem as Link<'_>);
        #[cfg(not(feature = "http"))]
        let in_context = None;
        let links = in_context.into_iter().chain(self.links());
        self.digest
            .unwrap_or_else(|| digest(links.map(Borrowed::Link), None))
    }
}

/// `top` is the shape of the first link, if that has been read.
pub(super) fn digest<'a>(
    links: impl Iterator<Item = Borrowed<'a>>,
    top: Option<&DebugShape>,
) -> u64 {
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
        let shape = match top.filter(|_| depth == 0) {
            Some(top) => top,
            None => read.insert(briefly(|| DebugShape::of(&link)).0),
        };
        shape.names().for_each(|name| add(&mut hasher, name));
    }
    hasher.finish()
}

/// Adds the link if its type is one that we know more of than its `Debug` tells.
fn add_known(hasher: &mut FnvHasher, link: Link<'_>) -> bool {
    #[cfg(feature = "http")]
    if let Some(problem) = downcast::<super::problem::Problem>(link) {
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
