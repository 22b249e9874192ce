use std::cell::{Cell, RefCell};
use std::mem::{self, ManuallyDrop};
use std::thread::LocalKey;

/// How many of the values that a listener was offered are kept: the latest.
const MAX_OFFERS: usize = 16;

/// Hands errors up this thread's stack, past code that has no way to carry them, such as a `Drop`.
pub(crate) struct Relay<T> {
    /// Where the nearest listener's offers start, if anybody is listening.
    start: Cell<Option<usize>>,
    /// It is empty unless somebody is listening. With no destructor, a thread-local is cheap to
    /// reach, and still there while a thread ends.
    offers: ManuallyDrop<RefCell<Vec<T>>>,
}

impl<T> Relay<T> {
    pub(crate) const fn new() -> Self {
        Self {
            start: Cell::new(None),
            offers: ManuallyDrop::new(RefCell::new(Vec::new())),
        }
    }

    /// Runs `run`, which must not unwind, and returns what was offered during it, oldest first.
    #[inline]
    pub(crate) fn listen<R>(
        key: &'static LocalKey<Self>,
        run: impl FnOnce() -> R,
    ) -> (R, Option<Vec<T>>) {
        let (start, outer) = key.with(|relay| {
            let start = relay.offers.borrow().len();
            (start, relay.start.replace(Some(start)))
        });
        let result = run();
        let offered = key.with(|relay| {
            relay.start.set(outer);
            let any = relay.offers.borrow().len() > start;
            any.then(|| relay.take_from(start))
        });
        (result, offered)
    }

    #[cold]
    fn take_from(&self, start: usize) -> Vec<T> {
        let mut offers = self.offers.borrow_mut();
        if start == 0 {
            mem::take(&mut offers)
        } else {
            offers.split_off(start)
        }
    }

    /// Leaves a value for the nearest `listen`, if there is one.
    pub(crate) fn offer(key: &'static LocalKey<Self>, value: impl FnOnce() -> T) {
        key.with(|relay| {
            let Some(start) = relay.start.get() else {
                return;
            };
            // Making a value and dropping one may each offer another, so both are outside the borrow.
            let value = value();
            let mut offers = relay.offers.borrow_mut();
            offers.push(value);
            let oldest = (offers.len() > start + MAX_OFFERS).then(|| offers.remove(start));
            drop(offers);
            drop(oldest);
        });
    }
}
