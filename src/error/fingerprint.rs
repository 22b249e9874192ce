use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;

use super::cause::Cause;
use super::chain::Borrowed;
use super::context::Context;
use super::frame::Kind;
use super::inspect::briefly;
use super::node::Error;
use crate::catch::Panic;
use crate::foreign::debug::{self, Outline, Part};
use crate::foreign::{Link, downcast, tonic};
use crate::text::Hex;

/// How many of the causes count. It bounds the cost.
const MAX_LINKS: usize = 8;

/// What the repeats of one fault have in common, from [`Error::fingerprint`].
///
/// It prints as 16 hex digits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Fingerprint(u64);

impl Fingerprint {
    pub(crate) fn hex(self) -> Hex {
        Hex::of(self.0)
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.hex().as_str())
    }
}

impl fmt::Debug for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Fingerprint({self})")
    }
}

impl Error {
    /// A value to group failures by. Repeats of one fault have the same, in every process of one
    /// build.
    ///
    /// ```
    /// let parse = |text: &str| wrap_error::wrap(|| text.parse::<u8>()).unwrap_err();
    /// assert_eq!(parse("x").fingerprint(), parse("y").fingerprint());
    /// assert_ne!(parse("x").fingerprint(), parse("256").fingerprint());
    /// ```
    ///
    /// It is made from these, and from no text, path or id:
    ///
    /// - The place and the name of the innermost frame. So one `?` is one fault on every route.
    /// - The names of the types and variants in the first 8 causes, at every depth, as a derived
    ///   `Debug` prints them. `Db(PoolTimedOut)` differs from `Db(RowNotFound)`.
    /// - The kind of an `io::Error`, and the code of a `Problem` or a `Status`.
    /// - A panic's place, after [`install_panic_hook`](crate::install_panic_hook).
    /// - The route or gRPC method and the status, if the failure came in a response and no `?` is
    ///   known.
    ///
    /// # What counts as one fault
    ///
    /// Failures that differ only in their texts have one fingerprint, unless their lines differ.
    /// Two bare `Status::internal("..")` in one method are one fault, for example.
    ///
    /// Numbers, `Some` and `None` don't count, since a client may choose them. Nor does anything
    /// inside a string, a list, a set, a map or another `Error`, or after the first 128 values of
    /// a `Debug`. A hand-written `Debug` that prints a capitalised word can pass for a name.
    #[must_use]
    pub fn fingerprint(&self) -> Fingerprint {
        let mut hasher = DefaultHasher::new();
        let place = self.place();
        let (location, code) = (place.location(), place.context().and_then(Context::code));
        let numbers = [
            location.line(),
            location.column(),
            code.map_or(0, u32::from),
        ];
        hasher.write_u64(self.innermost_cause().digest());
        u32::hash_slice(&numbers, &mut hasher);
        hasher.write(location.file().as_bytes());
        hasher.write(place.operation().as_bytes());

        // The layer that first saw the failure, and whether a line of its own comes before that.
        let (mut request, mut has_line) = (None, false);
        for frame in self.users_frames() {
            match frame
                .context()
                .filter(|context| context.operation().is_some())
            {
                Some(context) => (request, has_line) = (Some(context), false),
                None => has_line |= matches!(frame.kind, Kind::Own | Kind::Conversion),
            }
        }
        if let Some(request) = request.filter(|request| request.came_in_response()) {
            let is_noted = self.causes().any(|cause| cause.digest.is_some());
            (!has_line).then(|| request.operation()).hash(&mut hasher);
            (!has_line || is_noted)
                .then(|| request.code())
                .hash(&mut hasher);
        }
        Fingerprint(hasher.finish())
    }
}

impl Cause {
    /// What the cause adds to a fingerprint.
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

pub(super) fn combine(one: u64, other: u64) -> u64 {
    let mut hasher = DefaultHasher::new();
    (one, other).hash(&mut hasher);
    hasher.finish()
}

/// `top` is the outline of the first link, if that has been read. It saves 5% of a noted 500.
pub(super) fn digest<'a>(
    links: impl Iterator<Item = Borrowed<'a>>,
    mut top: Option<&Outline>,
) -> u64 {
    let mut hasher = DefaultHasher::new();
    for link in links.take(MAX_LINKS) {
        let outline = top.take();
        if link
            .link()
            .is_some_and(|link| hash_known(link, &mut hasher))
        {
            continue;
        }
        let mut hash_name = |name: &[u8]| {
            hasher.write(name);
            hasher.write_u8(0);
        };
        match outline {
            Some(outline) => outline.names().for_each(hash_name),
            None => drop(briefly(|| {
                debug::walk(&link, |part| {
                    if let Part::Name(name) = part {
                        hash_name(name);
                    }
                });
            })),
        }
    }
    hasher.finish()
}

/// Hashes the link if its type is one that we know more of than its `Debug` tells.
fn hash_known(link: Link<'_>, hasher: &mut impl Hasher) -> bool {
    #[cfg(feature = "http")]
    if let Some(problem) = downcast::<crate::problem::Problem>(link) {
        problem.status().hash(hasher);
        return true;
    }
    if let Some(panic) = downcast::<Panic>(link) {
        panic.location().hash(hasher);
    } else if let Some(error) = downcast::<io::Error>(link) {
        error.kind().hash(hasher);
    } else if let Some(kind) = tonic::kind(link) {
        kind.hash(hasher);
    } else {
        return false;
    }
    true
}
