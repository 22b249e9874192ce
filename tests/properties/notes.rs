//! Random programs that convert, recover, retry and wait, many at once on two threads.
//!
//! Each program knows which lines its own error passed. No report may have any other.

use std::collections::HashMap;
use std::convert::Infallible;
use std::io;
use std::sync::LazyLock;

use axum::response::{IntoResponse, Response};
use futures::future::{BoxFuture, FutureExt, join_all};
use http::{Request, StatusCode};
use proptest::collection::vec;
use proptest::prelude::*;
use tokio::runtime::{Builder, Runtime};
use tokio::task::yield_now;
use tower::util::BoxCloneService;
use tower::{Layer, ServiceExt, service_fn};
use wrap_error::testing::Recorder;
use wrap_error::{Error, WrapErrorLayer, note_cause, track_from, wrap_error};

#[track_from]
#[derive(Debug, thiserror::Error)]
enum AppError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("a step failed")]
    Step(#[from] Box<AppError>),
}

#[derive(Clone, Debug)]
enum Program {
    Succeed,
    /// Fails at one of three places. A small number makes errors that print alike.
    Fail {
        place: u8,
        text: u8,
    },
    Wait(Box<Program>),
    /// Passes a failure on, through a conversion or a `keep` function.
    Convert(Box<Program>),
    Keep(Box<Program>),
    /// Recovers from a failure of the first, and runs the second.
    Recover(Box<Program>, Box<Program>),
    /// Runs the second too, and returns the result of the first.
    CleanUp(Box<Program>, Box<Program>),
    Retry(Box<Program>),
    Join(Box<Program>, Box<Program>),
    /// Recovers from a failure of the first, which runs behind a layer of its own.
    Call(Box<Program>, Box<Program>),
}

fn program() -> impl Strategy<Value = Program> {
    let fail = (0..3_u8, 0..3_u8).prop_map(|(place, text)| Program::Fail { place, text });
    prop_oneof![1 => Just(Program::Succeed), 4 => fail].prop_recursive(5, 24, 2, |inner| {
        let one = || inner.clone().prop_map(Box::new);
        prop_oneof![
            one().prop_map(Program::Wait),
            one().prop_map(Program::Convert),
            one().prop_map(Program::Keep),
            one().prop_map(Program::Retry),
            (one(), one()).prop_map(|(a, b)| Program::Recover(a, b)),
            (one(), one()).prop_map(|(a, b)| Program::CleanUp(a, b)),
            (one(), one()).prop_map(|(a, b)| Program::Join(a, b)),
            (one(), one()).prop_map(|(a, b)| Program::Call(a, b)),
        ]
    })
}

const FAIL: u32 = line!() + 3;
fn fail(place: u8, failed: io::Result<()>) -> Result<(), AppError> {
    match place {
        0 => Ok(failed?),
        1 => Ok(failed?),
        _ => Ok(failed?),
    }
}

const CONVERT: u32 = line!() + 2;
fn convert(result: Result<(), AppError>) -> Result<(), AppError> {
    Ok(result.map_err(Box::new)?)
}

const KEEP: u32 = line!() + 3;
#[wrap_error(keep = true)]
async fn keep(body: BoxFuture<'static, Result<(), AppError>>) -> Result<(), AppError> {
    body.await?;
    Ok(())
}

/// What a run needs to know besides the program.
#[derive(Clone, Copy)]
struct Run {
    request: usize,
    /// Whether each `Fail` has a text of its own, made from its path in the program.
    is_distinct: bool,
    path: u64,
}

impl Run {
    fn child(self, n: u64) -> Self {
        Self {
            path: self.path * 4 + n,
            ..self
        }
    }

    fn text(self, text: u8) -> String {
        let number = if self.is_distinct {
            self.path
        } else {
            text.into()
        };
        format!("request {} fault {number}", self.request)
    }
}

impl Program {
    fn run(self, run: Run) -> BoxFuture<'static, Result<(), AppError>> {
        let (first, second) = (run.child(1), run.child(2));
        async move {
            match self {
                Self::Succeed => Ok(()),
                Self::Fail { place, text } => fail(place, Err(io::Error::other(run.text(text)))),
                Self::Wait(a) => {
                    yield_now().await;
                    let result = a.run(first).await;
                    yield_now().await;
                    result
                }
                Self::Convert(a) => convert(a.run(first).await),
                Self::Keep(a) => keep(a.run(first)).await,
                Self::Retry(a) => a.clone().run(first).then(|_| a.run(first)).await,
                Self::Recover(a, b) => a.run(first).then(|_| b.run(second)).await,
                Self::CleanUp(a, b) => {
                    let result = a.run(first).await;
                    drop(b.run(second).await);
                    result
                }
                Self::Join(a, b) => {
                    let (a, b) = tokio::join!(a.run(first), b.run(second));
                    a.and(b)
                }
                Self::Call(a, b) => {
                    let client =
                        WrapErrorLayer::new().layer(service_fn(move |a: Self| a.run(first)));
                    drop(client.oneshot(*a).boxed().await);
                    b.run(second).await
                }
            }
        }
        .boxed()
    }

    /// The text and the lines of the error that the program ends with.
    fn expected(&self, run: Run) -> Option<(String, Vec<u32>)> {
        let (first, second) = (run.child(1), run.child(2));
        let through = |a: &Self, line| {
            let (text, lines) = a.expected(first)?;
            Some((text, [lines, vec![line]].concat()))
        };
        match self {
            Self::Succeed => None,
            Self::Fail { place, text } => Some((run.text(*text), vec![FAIL + u32::from(*place)])),
            Self::Wait(a) | Self::Retry(a) | Self::CleanUp(a, _) => a.expected(first),
            Self::Convert(a) => through(a, CONVERT),
            Self::Keep(a) => through(a, KEEP),
            Self::Recover(_, b) | Self::Call(_, b) => b.expected(second),
            Self::Join(a, b) => a.expected(first).or_else(|| b.expected(second)),
        }
    }
}

/// How the handler's error reaches the layer.
#[derive(Clone, Copy, Debug)]
enum Way {
    Noted,
    Carried,
    Err,
}

async fn handle(request: Request<(Program, Way, Run)>) -> Result<Response, AppError> {
    let (program, way, run) = request.into_body();
    Ok(match (program.run(run).await, way) {
        (Ok(()), _) => StatusCode::NOT_FOUND.into_response(),
        (Err(error), Way::Noted) => {
            note_cause!(error);
            yield_now().await;
            StatusCode::CONFLICT.into_response()
        }
        (Err(error), Way::Carried) => (StatusCode::CONFLICT, Error::new(error), ()).into_response(),
        (Err(error), Way::Err) => return Err(error),
    })
}

/// Runs all the requests at once, and gives each one's report.
fn reports(requests: &[(Program, Way)], layers: u8, is_distinct: bool) -> HashMap<usize, Error> {
    static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| {
        Builder::new_multi_thread()
            .worker_threads(2)
            .build()
            .unwrap()
    });

    type Asked = Request<(Program, Way, Run)>;
    let recorder = Recorder::new();
    let outer = WrapErrorLayer::with_callback(recorder.callback())
        .context(|request: &Asked| request.body().2.request)
        .http();
    let (plain, handler) = (WrapErrorLayer::new(), service_fn(handle));
    let service: BoxCloneService<Asked, (), Infallible> = match layers {
        0 => outer.layer(handler).map_response(drop).boxed_clone(),
        1 => outer
            .layer(plain.layer(handler))
            .map_response(drop)
            .boxed_clone(),
        _ => outer
            .layer(plain.http().layer(handler))
            .map_response(drop)
            .boxed_clone(),
    };
    let tasks = requests
        .iter()
        .cloned()
        .enumerate()
        .map(|(request, (program, way))| {
            let run = Run {
                request,
                is_distinct,
                path: 0,
            };
            RUNTIME.spawn(service.clone().oneshot(Request::new((program, way, run))))
        });
    assert!(RUNTIME.block_on(join_all(tasks)).iter().all(Result::is_ok));
    let errors = recorder.errors();
    let by_request: HashMap<_, _> = errors
        .iter()
        .map(|e| (*e.context().unwrap(), e.clone()))
        .collect();
    assert_eq!(by_request.len(), errors.len());
    by_request
}

proptest! {
    #![proptest_config(crate::config())]

    #[test]
    fn a_report_has_the_cause_of_its_own_request_and_only_lines_of_its_own_error(
        requests in vec((program(), prop_oneof![Just(Way::Noted), Just(Way::Carried), Just(Way::Err)]), 1..16),
        layers in 0..3_u8,
        is_distinct: bool,
    ) {
        let mut reports = reports(&requests, layers, is_distinct);
        for (request, (program, _)) in requests.iter().enumerate() {
            let expected = program.expected(Run { request, is_distinct, path: 0 });
            let report = reports.remove(&request);
            prop_assert_eq!(report.is_some(), expected.is_some());
            let Some((error, (text, passed))) = report.zip(expected) else { continue };

            let printed = format!("{error:#}");
            prop_assert!(printed.split("; earlier at ").next().unwrap().ends_with(&text), "{}", printed);
            let places = error.frames().map(|frame| frame.location().line());
            let lines: Vec<_> = places.filter(|line| (FAIL..=KEEP).contains(line)).collect();
            // Errors that print alike can't be told apart, so their lines may be left out.
            let mut own = passed.iter();
            prop_assert!(lines.iter().all(|line| own.any(|own| own == line)), "{lines:?} of {passed:?}");
            if is_distinct {
                prop_assert_eq!(lines, passed);
            }
        }
    }
}
