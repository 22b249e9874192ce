//! Computing a [`Fingerprint`]. [`Error::fingerprint`] lists the inputs.

use std::fmt;
use std::hash::Hasher;

use fnv::FnvHasher;

use super::context::Context;
use super::frame::Kind;
use super::hash::{add, add_path};
use super::node::Error;
use crate::catch::Panic;
use crate::text::Hex;

/// A hash that all repeats of one fault share, from [`Error::fingerprint`].
///
/// A fingerprint prints as 16 hex digits. The first 8 stay the same when the fault's line moves.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Fingerprint(pub(crate) u64);

impl Fingerprint {
    pub(super) fn of(error: &Error) -> Self {
        let place = error.place();
        let (route, status) = route_and_status(error);
        let status = status.or_else(|| place.context()?.code());
        let location = place.location();

        // The first half has only inputs that stay the same when a line moves.
        let mut hasher = FnvHasher::default();
        add(&mut hasher, error.digest().to_le_bytes());
        add(&mut hasher, status.unwrap_or(0).to_le_bytes());
        add(&mut hasher, place.operation());
        add_path(&mut hasher, location.file());
        let latest_first = || error.0.state.earlier.in_fingerprint();
        let blamed = latest_first().find(|one| one.blames_server);
        if let Some(blamed) = blamed {
            add(&mut hasher, blamed.digest.to_le_bytes());
            add_path(&mut hasher, blamed.place.file());
        }
        let first = hasher.finish();

        // The second half continues the hash with lines, columns, full paths and the route.
        for earlier in blamed.into_iter().chain(latest_first().next()) {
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

        // XOR-folding is how FNV's authors say to shorten a hash.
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

/// Returns the route and the status to hash, for a failure that came in a response.
///
/// The route is needed only if no line of the failure is known. The status is needed then too, and
/// also if the cause was noted.
fn route_and_status(error: &Error) -> (Option<&str>, Option<u16>) {
    // Find the innermost layer that has a request, and whether a frame inside that layer has a line
    // specific to the failure.
    let (mut request, mut has_line): (Option<&dyn Context>, _) = (None, false);
    for frame in error.user_frames() {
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
