//! The cases that the benchmarks of a call measure. `docs/cost.md` has the method and the figures.

mod attribute;
pub mod deployed;
mod grpc;
mod http;
mod layer;
mod tracked;

use std::env;
use std::hint::black_box;
use std::pin::pin;
use std::process::Command;
use std::task::{Context, Poll, Waker};

use tower::Service;

/// Makes one call, and tells whether it succeeded.
pub type Call = Box<dyn FnMut() -> bool>;

pub struct Case {
    pub group: &'static str,
    pub name: &'static str,
    make: fn() -> Call,
}

impl Case {
    const fn new(group: &'static str, name: &'static str, make: fn() -> Call) -> Self {
        Self { group, name, make }
    }

    /// Sets the case up, and checks that it does what its group says.
    pub fn prepare(&self) -> Call {
        let mut call = (self.make)();
        assert_eq!(
            call(),
            self.group.ends_with("success"),
            "{} {}",
            self.group,
            self.name
        );
        call
    }

    pub fn wants_backtraces(&self) -> bool {
        self.group.ends_with("backtraces on")
    }
}

pub fn cases() -> impl Iterator<Item = &'static Case> {
    let parts = [layer::CASES, attribute::CASES, tracked::CASES, grpc::CASES];
    deployed::CASES.iter().copied().chain(parts).flatten()
}

/// Sets std's backtrace switch, which a process reads only once.
pub fn set_backtraces(command: &mut Command, on: bool) -> &mut Command {
    command.env("RUST_LIB_BACKTRACE", if on { "1" } else { "0" })
}

/// Runs this program again for each setting that a process can't undo, and there gives `measure` the
/// cases that want it. Those are backtraces, and a subscriber, whose level `tracing` remembers.
pub fn in_each_setting(measure: impl FnOnce(Vec<&'static Case>)) {
    const CHILD: &str = "COST_SETTING";
    if let Ok(setting) = env::var(CHILD) {
        let wants = |case: &Case| [case.group.starts_with("deployed"), case.wants_backtraces()];
        return measure(
            cases()
                .filter(|case| format!("{:?}", wants(case)) == setting)
                .collect(),
        );
    }
    for setting in [[true, false], [true, true], [false, false]] {
        let mut command = Command::new(env::current_exe().unwrap());
        set_backtraces(&mut command, setting[1])
            .args(env::args().skip(1))
            .env(CHILD, format!("{setting:?}"));
        assert!(command.status().unwrap().success());
    }
}

/// An error with a size, so that boxing it allocates.
#[derive(Debug, thiserror::Error)]
#[error("refused with code {0}")]
pub struct Refused(u64);

#[inline(always)]
fn answer(succeed: bool) -> Result<u64, Refused> {
    if black_box(succeed) {
        Ok(1)
    } else {
        Err(Refused(7))
    }
}

/// Polls a future that is ready at once, and drops it.
#[inline(always)]
fn finish<F: Future>(future: F) -> F::Output {
    match pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(output) => output,
        Poll::Pending => unreachable!(),
    }
}

/// `poll_ready`, `call`, the poll and the drop, on a service that the optimizer knows nothing of.
#[inline(always)]
fn serve<S: Service<R>, R>(service: &mut S, request: R) -> Result<S::Response, S::Error> {
    let cx = &mut Context::from_waker(Waker::noop());
    assert!(matches!(
        black_box(&mut *service).poll_ready(cx),
        Poll::Ready(Ok(()))
    ));
    finish(black_box(service).call(request))
}

#[test]
fn every_case_succeeds_or_fails_as_its_group_says() {
    cases().for_each(|case| drop(case.prepare()));
}
