//! Random programs of marked functions, which recover, join, retry and call each other.
//!
//! All their errors print alike, and each has its own cause. No report may call another's the cause,
//! and each must have the true cause's text and line.

use std::cell::Cell;
use std::io;

use axum::response::{IntoResponse, Response};
use futures::future::{BoxFuture, FutureExt, TryFutureExt, join_all, try_join_all};
use http::{Request, StatusCode};
use proptest::prelude::*;
use tokio::task::yield_now;
use tower::{Layer, ServiceExt, service_fn};
use wrap_error::testing::Recorder;
use wrap_error::{WrapErrorLayer, note_cause, track_from, wrap_error};

thread_local! {
    static FAILURES: Cell<usize> = const { Cell::new(0) };
}

/// It keeps the truth, where no printing shows it.
#[derive(thiserror::Error)]
#[error("sorry")]
struct Api {
    cause: Option<u64>,
    lines: Vec<u32>,
    /// Each function that the error has passed called the one before directly.
    is_direct: bool,
}

impl std::fmt::Debug for Api {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Api")
    }
}

impl Api {
    fn at(line: u32, cause: Option<u64>) -> Self {
        FAILURES.set(FAILURES.get() + 1);
        Self {
            cause,
            lines: vec![line],
            is_direct: true,
        }
    }

    /// Records a line that the error leaves by.
    fn by(mut self, line: u32) -> Self {
        self.lines.push(line);
        self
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

trait Leaving {
    /// Records that the error, if there is one, leaves by a line that doesn't call its function directly.
    fn passing(self, line: u32) -> Outcome;
}

impl Leaving for Outcome {
    fn passing(self, line: u32) -> Outcome {
        self.map_err(|error| Api {
            is_direct: false,
            ..error.by(line)
        })
    }
}

/// The first failure of calls that were joined.
fn first_of(outcomes: Vec<Outcome>, line: u32) -> Outcome {
    outcomes.into_iter().collect::<Outcome>().passing(line)
}

macro_rules! either {
    ($first:expr, $second:expr) => {
        $first.or($second)
    };
}

macro_rules! awaited {
    ($future:expr) => {
        $future.await
    };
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
        (0..32_u8, inner.clone(), inner).prop_map(both)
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
        let (first, second) = ((*a).clone(), (*b).clone());
        let a = |n: u64| run((*a).clone(), 5 * path + n);
        let b = || run((*b).clone(), 5 * path + 4);
        match way {
            // The head of a chain, an arm, a block, and a future that is handed to a call.
            0 => a(1).await.passing(line!())?,
            1 => return a(1).await.and_then(|()| unmarked(0)).passing(line!()),
            2 => return a(1).await.and(Ok(())).inspect_err(|_| { _ = unmarked(0); }).passing(line!()),
            3 => match a(1).await { Ok(()) => Ok(()), Err(_) => b().await }.passing(line!())?,
            4 => if a(1).await.is_ok() { unmarked(0) } else { b().await }.passing(line!())?,
            5 => { _ = a(1).await; b().await }.passing(line!())?,
            6 => return futures::try_join!(a(1), b()).map(drop).passing(line!()),
            7 => return try_join_all([a(1), b()]).await.map(drop).passing(line!()),
            8 => return join_all([a(1), b()]).map(|all| first_of(all, line!())).await,
            9 => return awaited!(a(1)).passing(line!()),
            10 => return Box::pin(async { _ = a(1).await; b().await }).await.passing(line!()),
            11 => return Box::pin(async { _ = a(1).await; unmarked(0)?; Ok(()) }).await.passing(line!()),
            12 => return futures::try_join!(async { _ = a(1).await; Ok(()) }, b()).map(drop).passing(line!()),
            13 => for attempt in 1..3 {
                if a(attempt).await.is_ok() { break; }
                if attempt == 2 { return a(3).await.passing(line!()); }
            },
            // A statement, a condition, a scrutinee, an argument, and a method that ends an error.
            14 => _ = a(1).await,
            15 => if a(1).await.is_err() { return Err(Api::at(line!(), None)); },
            16 => {
                let result = a(1).await;
                drop(b().await);
                return result.passing(line!());
            }
            17 => {
                let (a, b) = futures::join!(a(1), b());
                a.and(b).passing(line!())?;
            }
            18 => match a(1).await { Ok(()) => Ok(()), Err(_) => unmarked(0) }.passing(line!())?,
            19 => return unmarked(a(1).await.map(|()| 1).unwrap_or_default()).passing(line!()),
            20 => return std::convert::identity(a(1).await).passing(line!()),
            21 => return a(1).await.or_else(|_| unmarked(0)).passing(line!()),
            22 => a(1).await.or(b().await).passing(line!())?,
            23 => return Ok(()).and(a(1).await).passing(line!()),
            24 => return either!(a(1).await, unmarked(0)).passing(line!()),
            25 => return a(1).or_else(|_| async { unmarked(0) }).await.passing(line!()),
            26 => return a(1).await.map_or(unmarked(0), Ok).passing(line!()),
            // Direct calls.
            27 => run(first, 5 * path + 1).await.map_err(|error| error.by(line!()))?,
            28 => return run(first, 5 * path + 1).await.map(drop).map_err(|error| error.by(line!())),
            29 => run(if a(2).await.is_ok() { first } else { second }, 5 * path + 1).await.map_err(|error| error.by(line!()))?,
            30 => return run(first, 5 * path + 1).map_err(|error| error.by(line!())).await,
            _ => _ = format!("{}", match a(1).await { Ok(()) => 1, Err(_) => return Err(Api::at(line!(), None)) }),
        }
        b().await.passing(line!())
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
    fn a_report_has_the_true_cause_and_calls_nothing_else_the_cause(program in program(), notes_again: bool) {
        FAILURES.set(0);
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
        let causes = printed.split("; earlier").next().unwrap().to_owned();
        let text = truth.cause.map_or("sorry".into(), |cause| format!("sorry: cause {cause}."));
        let whole = format!("GET failed: {text}");
        prop_assert!(causes == whole || causes == "GET failed: sorry", "{printed}, not {text}");
        prop_assert_eq!(lines.last(), truth.lines.last());
        if truth.is_direct {
            prop_assert_eq!((&causes, &lines), (&whole, &truth.lines));
        }
        // More failures than the trail keeps may have pushed the true cause off.
        if truth.cause.is_some() && FAILURES.get() < 8 {
            let is_cause = causes == whole && lines.first() == truth.lines.first();
            let earlier = format!(".rs:{}: {text}", truth.lines[0]);
            prop_assert!(is_cause || printed.contains(&earlier), "{printed} lacks {earlier}");
        }
    }
}
