use std::backtrace::{Backtrace, BacktraceStatus};
use std::sync::atomic::{AtomicBool, Ordering};

/// A backtrace, if std's environment variables ask for one.
#[inline]
pub(crate) fn capture_backtrace() -> Option<Box<Backtrace>> {
    // std remembers this too, but asking it costs a call, which the benchmark shows.
    static DISABLED: AtomicBool = AtomicBool::new(false);
    #[cold]
    fn capture() -> Option<Box<Backtrace>> {
        let backtrace = Backtrace::capture();
        if backtrace.status() == BacktraceStatus::Disabled {
            DISABLED.store(true, Ordering::Relaxed);
        }
        (backtrace.status() == BacktraceStatus::Captured).then(|| Box::new(backtrace))
    }
    if DISABLED.load(Ordering::Relaxed) {
        None
    } else {
        capture()
    }
}
