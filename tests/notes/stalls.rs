//! Reading an error resolves no backtrace, and doesn't grow with what the error has collected.
//!
//! Resolving symbols allocates megabytes, so these tests count bytes and not time.

use std::backtrace::Backtrace;
use std::cell::Cell;
use std::collections::BTreeMap;
use std::fmt;

use fixtures::process::alone;
use http::StatusCode;
use wrap_error::{Error, note_cause, track_from, wrap_error};

use crate::bounds::measured;
use crate::{causes, lines};

#[derive(Debug)]
#[allow(dead_code)]
struct Any<E>(E);

#[track_from]
impl From<std::io::Error> for Any<anyhow::Error> {
    fn from(_: std::io::Error) -> Self {
        Self(report())
    }
}

#[derive(Debug, thiserror::Error)]
#[error("saving")]
struct Traced {
    source: Error,
    bt: Box<Backtrace>,
}

impl From<Error> for Traced {
    fn from(source: Error) -> Self {
        let bt = Backtrace::force_capture().into();
        Self { source, bt }
    }
}

fn report() -> anyhow::Error {
    anyhow::anyhow!("db down").context("saving")
}

#[test]
fn no_note_no_tracked_function_and_no_keep_resolves_a_backtrace() {
    #[wrap_error(|_| (), keep = true)]
    fn kept() -> Result<(), Any<anyhow::Error>> {
        Err(Any(report()))
    }
    #[wrap_error(keep = true)]
    fn with_a_field() -> Result<(), Traced> {
        Err(Error::new("db down").into())
    }
    alone(true, || {
        let ways: [fn(); 5] = [
            || note_cause!(Any(report())),
            || note_cause!(Any(Error::new(report()))),
            || note_cause!(Any::from(std::io::Error::other("full"))),
            || note_cause!(kept()),
            || note_cause!(with_a_field().unwrap_err()),
        ];
        for note in ways {
            let (error, bytes) = measured(async move || {
                note();
                StatusCode::BAD_GATEWAY
            });
            let text = causes(&error);
            assert!(text.contains("db down") && text.len() < 200, "{text}");
            assert!(bytes < 128 * 1024, "{text}: {bytes}");
        }
        let resolving = allocation_counter::measure(|| drop(format!("{:?}", report())));
        assert!(resolving.bytes_max > 1024 * 1024);
    });
}

#[test]
fn a_derived_debug_reads_as_it_does_on_one_line_and_a_cheap_trace_hides_nothing() {
    #[derive(Debug)]
    #[allow(dead_code)]
    struct Failure {
        trace: &'static str,
        stack: Vec<(u8, Option<char>)>,
        empty: ((), Vec<u8>, BTreeMap<u8, u8>),
        map: BTreeMap<&'static str, Any<[u8; 2]>>,
        open: std::sync::mpsc::SendError<u8>,
        message: &'static str,
    }
    let failure = || Failure {
        trace: "4bf9",
        stack: vec![(1, Some('}')), (2, None)],
        empty: Default::default(),
        map: [("a", Any([1, 2])), ("b,\n", Any([3, 4]))].into(),
        open: std::sync::mpsc::SendError(1),
        message: "db down",
    };
    let (error, _) = measured(async move || {
        note_cause!(failure());
        StatusCode::CONFLICT
    });
    assert_eq!(causes(&error), format!("{:?}", failure()));
}

thread_local! {
    static PRINTED: Cell<usize> = const { Cell::new(0) };
}

struct Row;

impl fmt::Debug for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        PRINTED.set(PRINTED.get() + 1);
        f.write_str("Row")
    }
}

#[test]
fn a_builders_work_does_not_grow_and_it_keeps_its_line() {
    #[derive(Debug)]
    struct Invalid(Vec<Row>);

    #[track_from]
    impl Invalid {
        fn new() -> Self {
            Self(Vec::new())
        }

        fn and(mut self, row: Row) -> Self {
            self.0.push(row);
            self
        }
    }
    let [few, many] = [1000, 2000].map(|rows| {
        let (error, _) = measured(async move || {
            let all = (1..rows).fold(Invalid::new(), |all, _| all.and(Row));
            PRINTED.set(0);
            let all = all.and(Row);
            let printed = PRINTED.get();
            note_cause!(all);
            PRINTED.set(printed);
            StatusCode::CONFLICT
        });
        assert_eq!(lines(&error)[0], line!() - 8);
        PRINTED.get()
    });
    assert!(few == many && many < 300, "{few} {many}");
}

#[test]
fn a_name_after_a_long_list_still_counts_for_the_fingerprint() {
    let fingerprint = |rows: usize, kind| {
        let (error, _) = measured(async move || {
            note_cause!(Any((vec![7; rows], kind)));
            StatusCode::CONFLICT
        });
        error.fingerprint()
    };
    let (full, gone) = (
        std::io::ErrorKind::StorageFull,
        std::io::ErrorKind::NotFound,
    );
    assert_eq!(fingerprint(1, full), fingerprint(500, full));
    assert_ne!(fingerprint(500, full), fingerprint(500, gone));
}
