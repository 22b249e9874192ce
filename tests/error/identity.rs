//! Wrappers that forward `source()`, and so leave our error out of the chain.

use std::error::Error as StdError;
use std::sync::Arc;
use std::{fmt, io};

use anyhow::anyhow;
use fixtures::DbError;
use tower::BoxError;
use wrap_error::Error;

use crate::AppError;

#[test]
fn a_failure_keeps_its_id_its_frames_and_its_cause_through_each() {
    let ways: [fn(Error) -> BoxError; 11] = [
        |e| AppError::Transparent(e).into(),
        |e| anyhow!(e).into(),
        |e| anyhow!(AppError::Transparent(e)).into(),
        |e| anyhow!(BoxError::from(e)).context("more").into(),
        |e| eyre::Report::new(e).into(),
        |e| eyre::Report::new(e).wrap_err("more").into(),
        |e| Arc::new(AppError::Transparent(e)).into(),
        |e| Arc::new(Arc::new(e)).into(),
        |e| Arc::new(io::Error::other(e)).into(),
        |e| io::Error::other(anyhow!(e)).into(),
        |e| Arc::<dyn StdError + Send + Sync>::from(BoxError::from(anyhow!(e))).into(),
    ];
    for (index, way) in ways.into_iter().enumerate() {
        let inner = Error::new(anyhow!(DbError));
        let outer = Error::new(way(inner.clone()));
        assert_eq!(
            (outer.id(), outer.frames().len()),
            (inner.id(), 2),
            "case {index}"
        );
        assert_eq!(outer.find(), Some(&DbError), "case {index}");
        assert_eq!(outer.fingerprint(), inner.fingerprint(), "case {index}");
        let line = format!("{outer:#}").replace("more: ", "");
        assert_eq!(line, format!("operation failed: {DbError}"), "case {index}");
    }
}

#[test]
fn the_wrapper_itself_is_kept() {
    let outer = Error::new(AppError::Transparent(Error::new(DbError)));
    assert!(matches!(outer.find(), Some(AppError::Transparent(_))));
}

#[test]
fn an_error_that_only_looks_at_one_of_ours_is_another_failure() {
    #[derive(Debug)]
    struct Retried {
        earlier: Error,
        latest: fmt::Error,
    }

    impl fmt::Display for Retried {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("retried")
        }
    }

    impl StdError for Retried {
        fn source(&self) -> Option<&(dyn StdError + 'static)> {
            self.earlier.source().and(Some(&self.latest))
        }
    }

    let earlier = Error::new("timed out".to_owned());
    let error = Error::new(Retried {
        earlier: earlier.clone(),
        latest: fmt::Error,
    });
    assert!(error.id() != earlier.id() && error.find::<fmt::Error>().is_some());
}
