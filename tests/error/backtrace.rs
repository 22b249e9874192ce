//! Backtraces and the panic hook, which belong to the whole process.

use std::panic;
use std::sync::atomic::{AtomicUsize, Ordering};

use fixtures::process::alone;
use wrap_error::{Error, Panic, Result, install_panic_hook, wrap};

use crate::AppError;

fn panic_line(error: &Error) -> Option<u32> {
    Some(error.find::<Panic>().unwrap().location()?.line())
}

#[test]
fn there_is_none_unless_the_environment_asks() {
    alone(false, || {
        assert!(Error::new("x").backtrace().is_none());
        assert!(Error::new(anyhow::anyhow!("x")).backtrace().is_none());
    });
}

#[test]
fn it_is_captured_once_per_failure() {
    alone(true, || {
        let inner = Error::new("x");
        let outer = Error::new(Error::new(AppError::from(inner.clone())));
        assert!(std::ptr::eq(
            inner.backtrace().unwrap(),
            outer.backtrace().unwrap()
        ));
        assert_eq!(format!("{outer:?}").matches("\n\nBacktrace:\n").count(), 1);
    });
}

#[test]
fn anyhows_own_is_preferred() {
    alone(true, || {
        let cause = anyhow::anyhow!("x");
        let own = std::ptr::from_ref(cause.backtrace());
        assert!(std::ptr::eq(Error::new(cause).backtrace().unwrap(), own));
    });
}

#[test]
fn the_hook_gives_a_panic_its_place_and_chains_once() {
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    const LINE: u32 = line!() + 3;
    #[inline(never)]
    fn the_panic_site() -> Result<()> {
        panic!("here")
    }

    alone(true, || {
        panic::set_hook(Box::new(|_| _ = CALLS.fetch_add(1, Ordering::SeqCst)));
        assert_eq!(panic_line(&wrap(the_panic_site).unwrap_err()), None);

        install_panic_hook();
        install_panic_hook();
        let error = wrap(the_panic_site).unwrap_err();
        assert_eq!(panic_line(&error), Some(LINE));
        assert!(
            error
                .backtrace()
                .unwrap()
                .to_string()
                .contains("the_panic_site")
        );
        assert_eq!(CALLS.load(Ordering::SeqCst), 2);
    });
}

#[test]
fn a_resumed_panic_never_gets_an_earlier_panics_place() {
    alone(false, || {
        install_panic_hook();
        let resume = || -> Result<()> { panic::resume_unwind(Box::new("same")) };

        panic::catch_unwind(|| panic!("same")).unwrap_err();
        assert_eq!(panic_line(&wrap(resume).unwrap_err()), None);

        let after_another = wrap(|| {
            panic::catch_unwind(|| panic!("another")).unwrap_err();
            resume()
        });
        assert_eq!(panic_line(&after_another.unwrap_err()), None);
    });
}

#[test]
fn a_drop_that_runs_while_unwinding_leaves_the_panic_its_place() {
    alone(false, || {
        panic::set_hook(Box::new(|_| {}));
        install_panic_hook();
        let drops: [fn(); 4] = [
            || drop(wrap(|| Ok::<_, Error>(()))),
            || drop(wrap(|| -> Result<()> { panic!("same") })),
            || {
                drop(wrap_error::wrap_with(
                    || Err::<(), _>("x"),
                    |_| panic!("same"),
                ))
            },
            || drop(panic::catch_unwind(|| panic!("another"))),
        ];
        for on_drop in drops {
            let error = wrap(|| -> Result<()> {
                let _guard = fixtures::OnDrop(on_drop);
                panic!("same")
            });
            assert_eq!(panic_line(&error.unwrap_err()), Some(line!() - 2));
        }
    });
}

#[cfg(feature = "http")]
#[test]
fn a_4xx_that_any_client_can_trigger_takes_none() {
    use http::StatusCode;
    use wrap_error::{http::Problem, prelude::*};

    alone(true, || {
        for (status, wanted) in [
            (StatusCode::NOT_FOUND, false),
            (StatusCode::BAD_GATEWAY, true),
        ] {
            let errors = [
                None::<()>.or_problem(status).unwrap_err(),
                "x".parse::<u8>()
                    .or_problem(Problem::new(status))
                    .unwrap_err(),
                Error::from(status),
            ];
            for error in errors {
                assert_eq!(Error::new(error).backtrace().is_some(), wanted);
            }
            assert!(Error::from(Problem::new(status)).backtrace().is_some());
        }
    });
}
