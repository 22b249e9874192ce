use std::error::Error as _;

use anyhow::anyhow;
use fixtures::DbError;
use tower::BoxError;
use wrap_error::{Error, Frame, wrap, wrap_with};

use crate::AppError;

#[test]
fn wrapping_again_adds_a_frame_and_keeps_the_id() {
    let ways: [fn(Error) -> wrap_error::Result<()>; 6] = [
        |e| wrap(|| Err(e)),
        |e| wrap(|| Err(BoxError::from(e))),
        |e| wrap(|| Err(anyhow!(e))),
        |e| wrap(|| Err(anyhow!(e).context("more"))),
        |e| wrap(|| Err(AppError::from(e))),
        |e| wrap(|| Err(std::io::Error::from(e))),
    ];
    for (index, way) in ways.into_iter().enumerate() {
        let inner = Error::new(DbError);
        let id = inner.id();
        let outer = way(inner).unwrap_err();
        assert_eq!(outer.id(), id, "case {index}");
        let operations: Vec<_> = outer.frames().map(Frame::operation).collect();
        assert_eq!(operations, ["operation", "function"], "case {index}");
        assert_eq!(outer.operation(), "function");
        assert_eq!(outer.find(), Some(&DbError));
    }
}

#[test]
fn the_source_stays_the_original_cause() {
    let error = Error::new(BoxError::from(Error::new(Error::new(DbError))));
    assert!(error.source().unwrap().is::<DbError>());
}

#[test]
fn what_was_put_around_an_error_is_not_lost() {
    let error = Error::new(anyhow!(Error::new(DbError)).context("while saving"));
    assert_eq!(
        format!("{error:#}"),
        format!("operation failed: while saving: {DbError}")
    );
    assert!(
        Error::new(AppError::from(error))
            .find::<AppError>()
            .is_some()
    );
}

#[test]
fn a_clone_that_a_callback_kept_never_changes() {
    let mut kept = None;
    let inner = || wrap_with(|| Err::<(), _>(DbError), |e| kept = Some(e.clone()));
    let mut seen_reported = false;
    let outer = wrap_with(inner, |e| seen_reported = e.was_reported()).unwrap_err();

    let kept = kept.unwrap();
    assert_eq!((kept.frames().len(), outer.frames().len()), (1, 2));
    assert!(!kept.was_reported() && seen_reported);
    assert_eq!(kept.id(), outer.id());
}
