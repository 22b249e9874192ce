use std::fmt;
use std::hash::Hasher;

use fnv::FnvHasher;

use super::context::Context;
use super::frame::Kind;
use super::hash::{add, add_path};
use super::node::Error;
use crate::catch::Panic;
use crate::text::Hex;

/// What the repeats of one fault have in common, from [`Error::fingerprint`].
///
/// It prints as 16 hex digits. The first 8 stay the same when the fault's line moves.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Fingerprint(pub(crate) u64);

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
    /// Its first 8 hex digits outlive a deploy. A moved line, another machine and another compiler
    /// don't change them, though an upgrade that changes an error's `Debug` does. They come from:
    ///
    /// - The name of the innermost frame, and its file's path from the last `src/`.
    /// - The names of the types and variants in the first 8 causes, at every depth, as a derived
    ///   `Debug` prints them. `Db(PoolTimedOut)` differs from `Db(RowNotFound)`.
    /// - The kind of an `io::Error`, and the code of a `Problem` or a `Status`.
    /// - The code of sqlx's `PgDatabaseError`, `SqliteError` and `MySqlDatabaseError`, and the
    ///   status of reqwest's error.
    /// - The status of the service's own answer, if its cause was noted or no line is known.
    /// - A panic's file, after [`install_panic_hook`](crate::install_panic_hook).
    ///
    /// The other 8 also come from:
    ///
    /// - The line and the column of the innermost frame, and those of a panic. So one `?` is one
    ///   fault on every route.
    /// - The route or the gRPC method, if the failure came in a response and no line is known.
    ///
    /// # What counts as one fault
    ///
    /// Failures that differ only in their texts have one fingerprint, unless their lines differ.
    /// Two bare `Status::internal("..")` in one method are one fault, for example.
    ///
    /// Other numbers, `Some` and `None` don't count, since a client may choose them. Nor does
    /// anything inside a string, a list, a set, a map or another `Error`, or after the first 128
    /// values of a `Debug`, or after a field such as `backtrace`, which would be slow to print. A
    /// hand-written `Debug` that prints a capitalised word can pass for a name.
    #[must_use]
    pub fn fingerprint(&self) -> Fingerprint {
        let place = self.place();
        let (route, status) = self.answer_that_counts();
        let status = status.or_else(|| place.context()?.code());
        let location = place.location();

        let mut hasher = FnvHasher::default();
        add(&mut hasher, self.digest().to_le_bytes());
        add(&mut hasher, status.unwrap_or(0).to_le_bytes());
        add(&mut hasher, place.operation());
        add_path(&mut hasher, location.file());
        let first = hasher.finish();

        let panic = self.panic().and_then(Panic::location);
        let panic = panic.map(|at| (at.file(), at.line(), at.column()));
        let own = (location.file(), location.line(), location.column());
        for (file, line, column) in panic.into_iter().chain([own]) {
            add(&mut hasher, file);
            add(&mut hasher, line.to_le_bytes());
            add(&mut hasher, column.to_le_bytes());
        }
        add(&mut hasher, route.unwrap_or_default());

        // This is how FNV's authors say to shorten it.
        let half = |hash: u64| (hash >> 32) ^ (hash & u64::from(u32::MAX));
        Fingerprint(half(first) << 32 | half(hasher.finish()))
    }

    /// The route and the status of the response that the failure came in, as far as they are needed
    /// to tell it from others.
    fn answer_that_counts(&self) -> (Option<&str>, Option<u16>) {
        // The layer that first saw the failure, and whether a line of its own comes before that.
        let (mut request, mut has_line): (Option<&dyn Context>, _) = (None, false);
        for frame in self.users_frames() {
            match frame
                .context()
                .filter(|context| context.operation().is_some())
            {
                Some(context) => (request, has_line) = (Some(context), false),
                None => has_line |= matches!(frame.kind, Kind::Own | Kind::Conversion),
            }
        }
        let Some(request) = request.filter(|request| request.came_in_response()) else {
            return (None, None);
        };
        let is_noted = || self.causes().any(|cause| cause.digest.is_some());
        (
            request.operation().filter(|_| !has_line),
            request.code().filter(|_| !has_line || is_noted()),
        )
    }
}
