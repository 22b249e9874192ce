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
    pub(super) fn of(error: &Error) -> Self {
        let place = error.place();
        let (route, status) = answer_that_counts(error);
        let status = status.or_else(|| place.context()?.code());
        let location = place.location();

        let mut hasher = FnvHasher::default();
        add(&mut hasher, error.digest().to_le_bytes());
        add(&mut hasher, status.unwrap_or(0).to_le_bytes());
        add(&mut hasher, place.operation());
        add_path(&mut hasher, location.file());
        let blamed = error
            .0
            .state
            .earlier
            .in_fingerprint()
            .find(|one| one.blames_server);
        if let Some(blamed) = blamed {
            add(&mut hasher, blamed.digest.to_le_bytes());
            add_path(&mut hasher, blamed.place.file());
        }
        let first = hasher.finish();

        for earlier in blamed
            .into_iter()
            .chain(error.0.state.earlier.in_fingerprint().next())
        {
            add(&mut hasher, earlier.digest.to_le_bytes());
            add(&mut hasher, earlier.place.to_string());
        }
        let panic = error.panic().and_then(Panic::location);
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
        Self(half(first) << 32 | half(hasher.finish()))
    }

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

/// The route and the status of the response that the failure came in, as far as they are needed
/// to tell it from others.
fn answer_that_counts(error: &Error) -> (Option<&str>, Option<u16>) {
    // The layer that first saw the failure, and whether a line of its own comes before that.
    let (mut request, mut has_line): (Option<&dyn Context>, _) = (None, false);
    for frame in error.users_frames() {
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
    let is_noted = || error.causes().any(|cause| cause.digest.is_some());
    (
        request.operation().filter(|_| !has_line),
        request.code().filter(|_| !has_line || is_noted()),
    )
}
