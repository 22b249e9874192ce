//! The digest: a hash of the types in a cause's chain, which goes into the fingerprint.
//!
//! Users group failures by fingerprint across releases and compilers, so any change to this hash
//! makes their known faults look new.

use std::hash::Hasher;
use std::io;

use fnv::FnvHasher;

use super::cause::Cause;
use super::chain::Borrowed;
use super::hash::{add, add_path};
use super::inspect::with_short_debug;
use crate::catch::Panic;
use crate::foreign::{DebugShape, Link, downcast, tonic};

/// How many links are hashed, from the top. The limit bounds the cost.
const MAX_LINKS: usize = 8;

impl Cause {
    /// Hashes the types of the cause's links. A copy returns the digest of the original error.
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

/// Hashes the type and variant names in each link's `Debug`: `Db(Timeout { ms: 50 })` adds `Db` and
/// `Timeout`.
///
/// `top` is the shape of the first link, if the caller has already computed that shape.
pub(super) fn digest<'a>(
    links: impl Iterator<Item = Borrowed<'a>>,
    top: Option<&DebugShape>,
) -> u64 {
    let (mut hasher, mut last_shape) = (FnvHasher::default(), None);
    let top = top.filter(|top| !top.is_cut);
    for (depth, link) in links.take(MAX_LINKS).enumerate() {
        if link.link().is_some_and(|link| add_known(&mut hasher, link)) {
            continue;
        }
        // A derived `Debug` includes the source's `Debug`, which would be slow to print again.
        let above = last_shape.as_ref().or(top).filter(|_| depth > 0);
        if above.is_some_and(|above| above.shows(&link)) {
            continue;
        }
        let shape = match top.filter(|_| depth == 0) {
            Some(top) => top,
            None => last_shape.insert(with_short_debug(|| DebugShape::of(&link)).0),
        };
        shape.names().for_each(|name| add(&mut hasher, name));
    }
    hasher.finish()
}

/// Hashes a `Problem`, a `Panic`, an `io::Error` or a `Status` by status, file or kind, which the
/// names in a `Debug` don't capture. Returns `false` for any other type.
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
