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
