use std::error::Error as _;
use std::io;
use std::sync::Arc;

use anyhow::anyhow;
use fixtures::DbError;
use tower::BoxError;
use wrap_error::{Error, Panic, Result, wrap};

use crate::AppError;

#[test]
fn a_typed_cause_is_found_in_every_container() {
    let boxed = || BoxError::from(DbError);
    let shared: Arc<dyn std::error::Error + Send + Sync> = Arc::new(DbError);
    let errors = [
        Error::new(DbError),
        Error::new(boxed()),
        Error::new(Box::new(DbError)),
        Error::new(Arc::new(DbError)),
        Error::new(shared),
        Error::new(AppError::Quoting(DbError)),
        Error::new(io::Error::other(DbError)),
        Error::new(io::Error::other(io::Error::other(DbError))),
        Error::new(anyhow!(DbError)),
        Error::new(anyhow!(DbError).context("one").context("two")),
        Error::new(anyhow!("text").context(DbError)),
        Error::new(anyhow!(boxed())),
        Error::new(anyhow!(boxed()).context("one")),
        Error::new(AppError::from(Error::new(anyhow!(DbError)))),
        Error::new(anyhow!(Error::new(anyhow!(boxed()))).context("one")),
    ];
    for (index, error) in errors.iter().enumerate() {
        assert_eq!(error.find(), Some(&DbError), "case {index}");
        assert!(error.find::<Panic>().is_none(), "case {index}");
    }
}

#[test]
fn anyhows_top_error_is_the_source_although_a_plain_into_loses_it() {
    assert!(
        Error::new(anyhow!(DbError))
            .source()
            .unwrap()
            .is::<DbError>()
    );
    let lossy: BoxError = anyhow!(DbError).into();
    assert_eq!(Error::new(lossy).find::<DbError>(), None);
}

#[test]
fn the_first_of_a_type_is_the_outermost() {
    let inner = io::Error::from(io::ErrorKind::NotFound);
    let error = Error::new(io::Error::new(io::ErrorKind::TimedOut, inner));
    assert_eq!(
        error.find::<io::Error>().unwrap().kind(),
        io::ErrorKind::TimedOut
    );
}

#[test]
fn a_panic_has_its_message_whatever_the_payload() {
    let message = |run: fn() -> Result<()>| {
        let error = wrap(run).unwrap_err();
        assert!(error.is_panic());
        error.find::<Panic>().unwrap().message().to_owned()
    };
    assert_eq!(message(|| panic!("literal")), "literal");
    assert_eq!(
        message(|| panic!("number {}", std::hint::black_box(7))),
        "number 7"
    );
    assert_eq!(
        message(|| std::panic::panic_any(7)),
        "a payload that is not text"
    );
}

#[test]
fn a_box_given_as_context_hides_nothing_beneath_it() {
    use anyhow::Context;

    let boxed = || BoxError::from(std::fmt::Error);
    let errors = [
        Error::new(Err::<(), _>(DbError).context(boxed()).unwrap_err()),
        Error::new(anyhow!(DbError).context(boxed())),
        Error::new(anyhow!(BoxError::from(AppError::Quoting(DbError))).context(boxed())),
    ];
    for error in errors {
        assert!(error.find::<DbError>().is_some() && error.find::<std::fmt::Error>().is_some());
        assert!(
            format!("{error:#}").ends_with(&DbError.to_string()),
            "{error:#}"
        );
    }
}

#[cfg(feature = "eyre")]
#[test]
fn an_eyre_report_is_searched_as_anyhows_is() {
    use eyre::{Report, eyre};

    let reports = [
        Report::new(DbError),
        Report::new(DbError).wrap_err("one"),
        eyre!("text").wrap_err(DbError),
        eyre!(BoxError::from(DbError)),
        eyre!(BoxError::from(DbError)).wrap_err("one"),
    ];
    for (index, report) in reports.into_iter().enumerate() {
        assert_eq!(Error::new(report).find(), Some(&DbError), "case {index}");
    }
}
