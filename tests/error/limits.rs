//! Far past the usual size.

use std::error::Error as StdError;
use std::fmt;

use fixtures::DbError;
use fixtures::log::Log;
use fixtures::process::{alone, flood_size};
use futures::FutureExt;
use tower::{Layer, ServiceExt, service_fn};
use wrap_error::{Error, WrapErrorLayer};

use crate::AppError;

/// The length of the log line that a layer writes for the error.
fn logged_length(error: &Error) -> usize {
    let log = Log::start();
    let service = WrapErrorLayer::new().layer(service_fn(async |error: Error| Err::<(), _>(error)));
    service
        .oneshot(error.clone())
        .now_or_never()
        .unwrap()
        .unwrap_err();
    log.single().to_string().len()
}

#[test]
fn an_error_wrapped_in_a_long_loop_stays_small() {
    alone(false, || {
        let ways: [fn(Error) -> Error; 4] = [
            |e| Error::new(e),
            |e| Error::new(e.clone()),
            |e| Error::new(AppError::from(e)),
            |e| Error::new(anyhow::Error::new(e).context("again")),
        ];
        for way in ways {
            let memory = allocation_counter::measure(|| {
                let first = Error::new(DbError);
                let id = first.id();
                let error = (0..flood_size()).fold(first, |error, _| way(error));
                assert_eq!((error.id(), error.frames().len()), (id, 64));
                assert_eq!(error.find(), Some(&DbError));
                let report = format!("{error:?}");
                assert!(
                    report.contains(&format!("... {} more", flood_size() - 63))
                        && report.len() < 8192,
                    "{report}"
                );
            });
            assert!(memory.bytes_max < 512 * 1024, "{memory:?}");
            assert_eq!(memory.bytes_current, 0);
        }
    });
}

#[test]
fn a_cyclic_source_ends() {
    #[derive(Debug)]
    struct Cycle;

    impl fmt::Display for Cycle {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("round again")
        }
    }

    impl StdError for Cycle {
        fn source(&self) -> Option<&(dyn StdError + 'static)> {
            Some(self)
        }
    }

    let error = Error::new(Cycle);
    assert_eq!(error.find::<DbError>(), None);
    assert_eq!(format!("{error:#}"), "operation failed: round again");
    assert_eq!(format!("{error:?}").matches("round again").count(), 1);
    assert!(logged_length(&error) < 1024);
}

#[test]
fn a_20_mb_message_is_cut_in_reports_and_kept_in_the_cause() {
    let error = Error::new("é".repeat(10_000_000));
    let line = format!("{error:#}");
    assert_eq!(
        line,
        format!("operation failed: {}... (cut)", "é".repeat(2048))
    );
    assert!(logged_length(&error) < 8192);
    assert_eq!(error.source().unwrap().to_string().len(), 20_000_000);
}

#[test]
fn a_long_chain_shows_its_start_and_its_root() {
    let cause = (0..100).fold(anyhow::anyhow!("the root"), |e, n| {
        e.context(format!("step {n}"))
    });
    let line = format!("{:#}", Error::new(cause));
    assert!(
        line.starts_with("operation failed: step 99: step 98"),
        "{line}"
    );
    assert!(line.ends_with("step 69: the root"), "{line}");
}

#[test]
fn a_long_text_keeps_its_start_and_its_end_also_when_escapes_make_it_long() {
    for filler in ["(1, 2), ".repeat(700), "\u{1}".repeat(3000)] {
        let line = Error::new(format!("INSERT {filler}: no such table"))
            .redacted()
            .to_string();
        assert!(line.starts_with("operation failed: INSERT") && line.ends_with(": no such table"));
        assert!(line.contains("... (cut) ...") && line.len() < 4200);
    }
}

#[test]
fn a_chain_of_long_texts_keeps_its_top_and_its_root_in_16_kib() {
    let step = |error: anyhow::Error, n| error.context(format!("step {n}\u{1b}").repeat(700));
    let error = Error::new((0..40).fold(anyhow::anyhow!("disk is full"), step));
    let log = Log::start();
    WrapErrorLayer::new()
        .name("\n".repeat(9000))
        .reporter()
        .report(error);
    let message = log.single()["message"].as_str().unwrap().to_owned();
    assert!(message.len() <= 16 * 1024, "{}", message.len());
    assert!(message.contains(" failed: step 39") && message.ends_with(": disk is full"));
}

#[test]
fn a_character_that_overrides_the_direction_of_text_is_escaped() {
    let line = Error::new("no file \u{202e}gpj.exe\u{2069}")
        .redacted()
        .to_string();
    assert_eq!(line, r"operation failed: no file \u{202e}gpj.exe\u{2069}");
}
