use tower::load_shed::error::Overloaded;
use tower::timeout::error::Elapsed;

use super::link::{Link, downcast};

/// Whether the link is tower's timeout, or that of tokio, on which tower's is built.
pub(crate) fn is_timeout(link: Link<'_>) -> bool {
    downcast::<Elapsed>(link).is_some() || downcast::<tokio::time::error::Elapsed>(link).is_some()
}

pub(crate) fn is_shed_load(link: Link<'_>) -> bool {
    downcast::<Overloaded>(link).is_some()
}
