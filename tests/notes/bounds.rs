//! Notes far past the usual size, and errors that misbehave.

use std::error::Error as StdError;
use std::fmt;

use axum::body::Body;
use axum::handler::Handler;
use fixtures::blow_up;
use fixtures::log::Log;
use fixtures::process::{alone, flood_size};
use futures::FutureExt;
use http::{Request, StatusCode};
use tower::ServiceExt;
use wrap_error::{Error, note_cause, track_from, wrap_error};

use crate::{AppError, app, causes, disk, lines, recorded};

/// The failure of a handler that is ready at once, and the most memory that its request held.
pub(crate) fn measured<T: 'static>(handler: impl Handler<T, ()>) -> (Error, u64) {
    let (layer, recorder) = recorded();
    let router = app(handler).layer(layer.http()).with_state(());
    let memory = allocation_counter::measure(|| {
        let response = router.oneshot(Request::new(Body::empty())).now_or_never();
        assert!(!response.unwrap().unwrap().status().is_success());
    });
    (recorder.single(), memory.bytes_max)
}

#[test]
fn a_flood_of_notes_takes_no_more_memory_than_ten_thousand() {
    const LINE: u32 = line!() + 2;
    fn convert(n: u32) -> Result<(), AppError> {
        Ok(disk(&format!("block {n:07}"))?)
    }
    #[wrap_error(keep = true)]
    fn kept(n: u32) -> Result<(), u32> {
        Err(n)
    }
    alone(false, || {
        let with_notes = |count: u32| {
            measured(async move || {
                for n in 0..count {
                    match n % 10 {
                        0 => drop(convert(n)),
                        1 => _ = kept(n),
                        _ => note_cause!(n),
                    }
                }
                convert(count)
            })
        };
        let [(_, few), (error, many)] =
            [10_000, u32::try_from(flood_size()).unwrap()].map(with_notes);
        assert!(many <= few + few / 10 && many < 128 * 1024, "{few} {many}");
        assert_eq!(
            (causes(&error), lines(&error)),
            (format!("block {:07}", flood_size()), vec![LINE])
        );
    });
}

#[test]
fn the_latest_64_lines_are_kept() {
    for (later, is_kept) in [(63, true), (64, false)] {
        let (error, _) = measured(async move || {
            let first = AppError::from(disk("first").unwrap_err());
            (0..later).for_each(|n| drop(AppError::from(disk(&n.to_string()).unwrap_err())));
            first
        });
        assert_eq!(lines(&error).len(), usize::from(is_kept));
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Odd {
    Cyclic,
    Huge,
    DisplayPanics,
    DebugPanics,
    SourcePanics,
    NotesItself,
}

impl fmt::Display for Odd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Huge => (0..1024 * 1024).try_for_each(|_| f.write_str("odd ")),
            Self::DisplayPanics => blow_up(),
            Self::NotesItself => {
                note_cause!("while printing");
                drop(AppError::from(disk("while printing").unwrap_err()));
                f.write_str("odd")
            }
            _ => f.write_str("odd"),
        }
    }
}

impl fmt::Debug for Odd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::DebugPanics => blow_up(),
            Self::Huge => f
                .debug_list()
                .entries(std::iter::repeat_n(7, 1 << 20))
                .finish(),
            _ => f.write_str("Odd"),
        }
    }
}

impl StdError for Odd {
    fn source(&self) -> Option<&(dyn StdError + 'static)> {
        match self {
            Self::Cyclic => Some(self),
            Self::SourcePanics => blow_up(),
            _ => None,
        }
    }
}

#[test]
fn an_error_that_misbehaves_is_converted_noted_and_reported_in_bounded_memory() {
    #[track_from]
    #[derive(Debug, thiserror::Error)]
    #[error("outer")]
    struct Outer(#[from] Odd);

    alone(false, || {
        let cases = [
            (Odd::Cyclic, "outer: odd", None),
            (Odd::Huge, "outer: odd odd ", None),
            (
                Odd::DisplayPanics,
                "outer: (a cause whose Display panicked)",
                Some("a cause's Display"),
            ),
            (Odd::DebugPanics, "outer: odd", Some("a cause's Debug")),
            (Odd::SourcePanics, "outer: odd", Some("a cause's source()")),
            (Odd::NotesItself, "outer: odd", None),
        ];
        for (odd, start, contained) in cases {
            let log = Log::start();
            let (error, bytes) = measured(async move || {
                drop(AppError::from(disk("recovered").unwrap_err()));
                note_cause!(Outer::from(odd));
                StatusCode::CONFLICT
            });
            let text = causes(&error);
            assert!(text.starts_with(start) && text.len() < 4200, "{text}");
            assert!(bytes < 256 * 1024 && !error.is_panic(), "{start}: {bytes}");
            assert_eq!(
                error.frames().next().unwrap().operation(),
                "Outer",
                "{start}"
            );
            assert_eq!(log.contained().first().map(String::as_str), contained);
            assert_eq!(
                log.events().last().unwrap()["error.id"],
                error.id().to_string()
            );
        }
    });
}
