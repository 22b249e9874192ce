use std::io;

use tower::load_shed::error::Overloaded;
use tower::timeout::error::Elapsed;

use super::link::{Link, downcast};

/// Whether `link` is a timeout of tower, of tokio or of an I/O operation.
pub(crate) fn is_timeout(link: Link<'_>) -> bool {
    downcast::<Elapsed>(link).is_some()
        || downcast::<tokio::time::error::Elapsed>(link).is_some()
        || downcast::<io::Error>(link).is_some_and(|error| error.kind() == io::ErrorKind::TimedOut)
}

pub(crate) fn is_shed_load(link: Link<'_>) -> bool {
    downcast::<Overloaded>(link).is_some()
}
