//! The error by itself.

mod backtrace;
mod find;
mod fingerprint;
mod identity;
mod limits;
mod nesting;
mod printing;
#[cfg(feature = "tokio")]
mod tasks;

use std::collections::HashSet;
use std::error::Error as _;
use std::io;

use fixtures::DbError;
use wrap_error::{Error, ErrorId, Phase};

/// A user's own error type.
#[derive(Debug, thiserror::Error)]
enum AppError {
    #[error("the app failed")]
    Wrapped(#[from] Error),
    #[error("loading: {0}")]
    Quoting(#[source] DbError),
    #[error(transparent)]
    Transparent(Error),
}

#[test]
fn is_one_word_wide_and_fit_for_any_thread() {
    fn error<
        T: std::error::Error + Clone + Send + Sync + Unpin + std::panic::UnwindSafe + 'static,
    >() {
    }
    fn id<T: Copy + Eq + std::hash::Hash + std::fmt::Display + Send + Sync>() {}
    error::<Error>();
    id::<ErrorId>();
    assert_eq!(size_of::<Error>(), size_of::<usize>());
    assert_eq!(size_of::<wrap_error::Result<()>>(), size_of::<usize>());
}

#[test]
fn new_has_the_callers_location_and_no_marks() {
    let (error, line) = (Error::new(DbError), line!());
    let location = error.frames().next().unwrap().location();
    assert_eq!((location.file(), location.line()), (file!(), line));
    assert_eq!(error.phase(), Phase::Call);
    assert!(!error.is_panic() && !error.was_reported() && !error.is_client_fault());
    assert_eq!(error.source().unwrap().downcast_ref(), Some(&DbError));
    assert_eq!(error.context::<u64>(), None);
}

#[test]
fn an_io_error_keeps_the_kind_and_the_failure() {
    let cause = anyhow::Error::new(io::Error::from(io::ErrorKind::NotFound)).context("opening");
    let error = Error::new(cause);
    let converted = io::Error::from(error.clone());
    assert_eq!(converted.kind(), io::ErrorKind::NotFound);
    assert_eq!(Error::new(converted).id(), error.id());
    assert_eq!(
        io::Error::from(Error::new("text")).kind(),
        io::ErrorKind::Other
    );
}

#[test]
fn ids_are_distinct_and_in_no_order() {
    let ids: Vec<_> = (0..1000)
        .map(|_| Error::new("x").id().to_string())
        .collect();
    assert_eq!(ids.iter().collect::<HashSet<_>>().len(), ids.len());
    assert!(ids.iter().all(|id| id.len() == 16));
    let rises = ids.windows(2).filter(|pair| pair[0] < pair[1]).count();
    assert!(
        (400..600).contains(&rises),
        "{rises} of 999 ids are above the one before"
    );
}

#[test]
fn the_first_ids_of_two_processes_differ() {
    let first_id =
        || fixtures::process::printed_by_a_new_process(|| Error::new("x").id().to_string());
    if let Some(one) = first_id() {
        assert_eq!(one.len(), 16);
        assert_ne!(Some(one), first_id());
    }
}
