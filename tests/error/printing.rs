use std::fmt;

use anyhow::anyhow;
use fixtures::log::Log;
use fixtures::process::alone;
use fixtures::{DbError, blow_up};
use wrap_error::{Error, wrap};

use crate::AppError;

#[test]
fn display_has_the_cause_only_when_asked() {
    for error in [
        Error::new("gone"),
        Error::new(String::from("gone")),
        Error::new(anyhow!("gone")),
    ] {
        assert_eq!(format!("{error}"), "operation failed");
        assert_eq!(format!("{error:#}"), "operation failed: gone");
    }
}

#[test]
fn debug_is_a_report_for_a_person() {
    alone(false, || {
        let error =
            wrap(|| Err::<(), _>(Error::new(anyhow!("gone").context("saving")))).unwrap_err();
        let [inner, outer] = [0, 1].map(|n| error.frames().nth(n).unwrap().location());
        let expected = format!(
            "Failure {}: function failed\n\n\
             Caused by:\n    saving\n    gone\n\n\
             Frames, innermost first:\n    operation at {inner}\n    function at {outer}",
            error.id(),
        );
        assert_eq!(format!("{error:?}"), expected);
    });
}

#[test]
fn no_cause_is_printed_twice() {
    let error = Error::new(AppError::from(Error::new(AppError::Quoting(DbError))));
    assert_eq!(
        format!("{error:#}"),
        format!("operation failed: the app failed: loading: {DbError}")
    );
    assert_eq!(
        format!("{error:?}").matches(&DbError.to_string()).count(),
        1
    );
}

#[test]
fn a_cause_that_is_only_part_of_a_word_above_is_printed() {
    let error = Error::new(anyhow!("40").context("status 404"));
    assert_eq!(format!("{error:#}"), "operation failed: status 404: 40");
}

#[test]
fn control_characters_are_escaped() {
    let error = Error::new("one\ntwo\u{1b}[0m\u{2028}é");
    assert_eq!(
        format!("{error:#}"),
        r"operation failed: one\ntwo\u{1b}[0m\u{2028}é"
    );
}

#[test]
fn a_display_that_panics_is_contained() {
    #[derive(Debug, thiserror::Error)]
    struct Unprintable(#[source] DbError);

    impl fmt::Display for Unprintable {
        fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
            blow_up()
        }
    }

    let log = Log::start();
    let text = format!("{:#}", Error::new(Unprintable(DbError)));
    assert_eq!(
        text,
        format!("operation failed: (a cause whose Display panicked): {DbError}")
    );
    assert_eq!(log.contained(), ["a cause's Display"]);
}

#[test]
fn a_cause_that_says_more_under_the_alternate_flag_is_shown_that_way() {
    let report = error_stack::Report::new(DbError).change_context(fmt::Error);
    let line = format!("{:#}", Error::new(report));
    assert_eq!(line, format!("operation failed: {}: {DbError}", fmt::Error));
}

#[cfg(feature = "tonic")]
#[test]
fn a_status_is_shown_once_however_often_it_was_converted() {
    use tonic::Status;

    let mut status = Status::not_found("no order");
    status.set_source(std::sync::Arc::new(DbError));
    let error = (0..3).fold(Error::new(status), |e, _| Error::new(Status::from(e)));
    for text in [format!("{error:#}"), format!("{error:?}")] {
        assert_eq!(text.matches("no order").count(), 1, "{text}");
        assert_eq!(text.matches(&DbError.to_string()).count(), 1, "{text}");
    }
}
