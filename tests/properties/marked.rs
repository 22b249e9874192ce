//! Random programs of marked functions, which recover, join, retry and call each other.
//!
//! All their errors print alike, and each has its own cause. No report may have another's.

use std::io;

use axum::response::{IntoResponse, Response};
use futures::future::{BoxFuture, FutureExt, join_all};
use http::{Request, StatusCode};
use proptest::prelude::*;
use tokio::task::yield_now;
use tower::{Layer, ServiceExt, service_fn};
use wrap_error::testing::Recorder;
use wrap_error::{WrapErrorLayer, note_cause, track_from, wrap_error};

/// It keeps the truth, where no printing shows it.
#[derive(thiserror::Error)]
#[error("sorry")]
struct Api {
    cause: Option<u64>,
    lines: Vec<u32>,
    /// It has come a way on which the docs promise its line and its cause.
    is_promised: bool,
}

impl std::fmt::Debug for Api {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Api")
    }
}

impl Api {
    fn at(line: u32, cause: Option<u64>) -> Self {
        Self {
            cause,
            lines: vec![line],
            is_promised: true,
        }
    }
}

#[derive(Debug, thiserror::Error)]
#[error("cause {0}.")]
struct Cause(u64, u32);

#[track_from]
impl From<Cause> for Api {
    fn from(Cause(cause, line): Cause) -> Self {
        Self::at(line, Some(cause))
    }
}

type Outcome = Result<(), Api>;

/// Records that the error, if there is one, passes the line.
trait Passing {
    fn passing(self, line: u32, is_promised: bool) -> Outcome;
}

impl Passing for Outcome {
    fn passing(mut self, line: u32, is_promised: bool) -> Outcome {
        if let Err(error) = &mut self {
            error.lines.push(line);
            error.is_promised &= is_promised;
        }
        self
    }
}

#[derive(Clone, Debug)]
enum Program {
    Succeed,
    Fail(u8),
    /// Runs two programs, and combines them in one of several ways.
    Both(u8, Box<Program>, Box<Program>),
}

fn program() -> impl Strategy<Value = Program> {
    let leaf = prop_oneof![1 => Just(Program::Succeed), 4 => (0..4_u8).prop_map(Program::Fail)];
    leaf.prop_recursive(4, 16, 2, |inner| {
        let both = |(way, a, b)| Program::Both(way, Box::new(a), Box::new(b));
        (0..11_u8, inner.clone(), inner).prop_map(both)
    })
}

const FIRST: u32 = line!();

/// `path` is the place in the program, and so a number that no other cause has.
#[wrap_error(note = true)]
#[rustfmt::skip]
fn run(program: Program, path: u64) -> BoxFuture<'static, Outcome> {
    Box::pin(async move {
        yield_now().await;
        let failed = Err::<(), _>(io::Error::other(format!("cause {path}.")));
        let (way, a, b) = match program {
            Program::Succeed => return Ok(()),
            Program::Fail(0) => return failed.map_err(|_| Api::at(line!(), Some(path))),
            Program::Fail(1) => return Err(Cause(path, line!()))?,
            Program::Fail(2) => return Err(Api::at(line!(), None)),
            Program::Fail(_) => {
                _ = failed.inspect_err(|error| note_cause!(error));
                return Err(Api::at(line!(), Some(path)));
            }
            Program::Both(way, a, b) => (way, a, b),
        };
        let a = |n: u64| run((*a).clone(), 5 * path + n);
        let b = || run((*b).clone(), 5 * path + 4);
        match way {
            0 => a(1).await.passing(line!(), true)?,
            1 => _ = a(1).await,
            2 => if a(1).await.is_err() { return Err(Api::at(line!(), None)); },
            3 => return a(1).then(|_| b()).await.passing(line!(), false),
            4 => {
                let result = a(1).await;
                drop(b().await);
                return result.passing(line!(), false);
            }
            5 => {
                let (a, b) = futures::join!(a(1), b());
                a.and(b).passing(line!(), false)?;
            }
            6 => return futures::try_join!(a(1), b()).map(drop).passing(line!(), true),
            7 => return join_all([a(1), b()]).await.into_iter().collect::<Outcome>().passing(line!(), false),
            8 => for attempt in 1..3 {
                if a(attempt).await.is_ok() { break; }
                if attempt == 2 { return a(3).await.passing(line!(), true); }
            },
            9 => return unmarked(a(1).await.map(|()| 1).unwrap_or_default()).passing(line!(), true),
            _ => return a(1).await.or_else(|_| unmarked(0)).passing(line!(), true),
        }
        b().await.passing(line!(), true)
    })
}

const LAST: u32 = line!();

fn unmarked(_: u8) -> Outcome {
    Err(Api {
        lines: Vec::new(),
        ..Api::at(0, None)
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 8 * crate::config().cases, ..crate::config() })]

    #[test]
    fn a_report_has_no_line_and_no_cause_of_another_error(program in program(), notes_again: bool) {
        let (recorder, (send, truths)) = (Recorder::new(), std::sync::mpsc::channel());
        let handler = service_fn(async |_| -> io::Result<Response> {
            if let Err(error) = run(program.clone(), 1).await {
                if notes_again {
                    note_cause!(error);
                }
                send.send(error).unwrap();
            }
            Ok(StatusCode::CONFLICT.into_response())
        });
        let service = WrapErrorLayer::with_callback(recorder.callback()).http().layer(handler);
        let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
        drop(runtime.block_on(service.oneshot(Request::new(()))));

        let Ok(truth) = truths.try_recv() else {
            prop_assert!(recorder.errors().is_empty());
            return Ok(());
        };
        let error = recorder.single();
        let places = error.frames().map(|frame| frame.location().line());
        let lines: Vec<_> = places.filter(|line| (FIRST..LAST).contains(line)).collect();
        let mut own = truth.lines.iter();
        prop_assert!(lines.iter().all(|line| own.any(|own| own == line)), "{lines:?} of {:?}", truth.lines);

        let printed = format!("{error:#}");
        let cause = truth.cause.map_or(String::new(), |cause| format!(": cause {cause}."));
        let whole = format!("GET failed: sorry{cause}");
        prop_assert!(printed == whole || printed == "GET failed: sorry", "{printed}, not {whole}");
        prop_assert_eq!(lines.last(), truth.lines.last());
        if truth.is_promised {
            prop_assert_eq!((printed, lines), (whole, truth.lines));
        }
    }
}
