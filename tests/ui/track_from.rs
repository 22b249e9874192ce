use wrap_error::track_from;

#[track_from]
fn on_a_function() {}

#[derive(Debug, thiserror::Error)]
#[track_from]
enum BelowTheDerive {
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

#[track_from]
#[derive(Debug)]
struct NoThiserror;

#[track_from]
#[derive(Debug, thiserror::Error)]
#[error("nothing converts into this")]
struct NoFrom(#[source] std::io::Error);

#[track_from(name = "x")]
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
struct UnknownOption(#[from] std::io::Error);

#[derive(Debug)]
struct NothingToTrack;

#[track_from]
impl NothingToTrack {
    const fn new() -> Self {
        Self
    }
}

#[track_from]
impl Default for NothingToTrack {
    fn default() -> Self {
        Self
    }
}

struct Unprintable;

#[track_from]
impl Unprintable {
    fn one() -> Self {
        Self
    }

    fn other() -> Self {
        Self
    }
}

// Each item is still there, with its conversions.
fn main() {
    on_a_function();
    let io = || std::io::Error::other("x");
    let _: (BelowTheDerive, UnknownOption) = (io().into(), io().into());
    let _ = (NoThiserror, NoFrom(io()));
    let _ = (NothingToTrack::new(), NothingToTrack::default());
    let _ = (Unprintable::one(), Unprintable::other());
}
