use std::cell::RefCell;
use std::thread::LocalKey;

/// How many of the values that were offered are kept: the latest.
const MAX_OFFERS: usize = 16;

/// Hands errors up this thread's stack, past code that has no way to carry them, such as a `Drop`.
pub(crate) enum Relay<T> {
    Closed,
    Open(Vec<T>),
}

type Key<T> = &'static LocalKey<RefCell<Relay<T>>>;

impl<T> Relay<T> {
    /// Runs `run`, which must not unwind, and returns what was offered during it, oldest first.
    #[inline]
    pub(crate) fn listen<R>(key: Key<T>, run: impl FnOnce() -> R) -> (R, Vec<T>) {
        let outer = key.try_with(|relay| relay.replace(Self::Open(Vec::new())));
        let result = run();
        match outer.map(|outer| key.replace(outer)) {
            Ok(Self::Open(values)) => (result, values),
            _ => (result, Vec::new()),
        }
    }

    /// Leaves a value for the nearest `listen`, if there is one.
    pub(crate) fn offer(key: Key<T>, value: impl FnOnce() -> T) {
        let open = key.try_with(|relay| matches!(*relay.borrow(), Self::Open(_)));
        if open != Ok(true) {
            return;
        }
        // Making a value and dropping one may each offer another, so both are outside the borrow.
        let value = value();
        let _oldest = key.with_borrow_mut(|relay| match relay {
            Self::Open(values) => {
                values.push(value);
                (values.len() > MAX_OFFERS).then(|| values.remove(0))
            }
            Self::Closed => Some(value),
        });
    }
}
