use std::cell::RefCell;
use std::thread::LocalKey;

/// Hands a value up this thread's stack, past code that has no way to carry it, such as a `Drop`.
pub(crate) enum Relay<T> {
    Closed,
    Open(Option<T>),
}

type Key<T> = &'static LocalKey<RefCell<Relay<T>>>;

impl<T> Relay<T> {
    /// Runs `run`, which must not unwind, and returns the last value that was offered during it.
    pub(crate) fn listen<R>(key: Key<T>, run: impl FnOnce() -> R) -> (R, Option<T>) {
        let outer = key.try_with(|relay| relay.replace(Self::Open(None)));
        let result = run();
        match outer.map(|outer| key.replace(outer)) {
            Ok(Self::Open(value)) => (result, value),
            _ => (result, None),
        }
    }

    /// Leaves a value for the nearest `listen`, if there is one.
    pub(crate) fn offer(key: Key<T>, value: impl FnOnce() -> T) {
        let open = key.try_with(|relay| matches!(*relay.borrow(), Self::Open(_)));
        if open == Ok(true) {
            key.replace(Self::Open(Some(value())));
        }
    }
}
