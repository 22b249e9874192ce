/// A failure that can report itself.
pub(crate) trait Unreported {
    type Outcome;

    fn report(self) -> Self::Outcome;
}

/// A failure that came before there was a future.
///
/// It is reported at the first poll, since tonic enters the request's span only then, or else when
/// the future is dropped.
pub(crate) struct Postponed<T: Unreported>(Option<Box<T>>);

impl<T: Unreported> Postponed<T> {
    #[cold]
    pub(crate) fn new(failure: T) -> Self {
        Self(Some(Box::new(failure)))
    }

    #[cold]
    pub(crate) fn report(&mut self) -> T::Outcome {
        self.0
            .take()
            .expect("future polled after it finished")
            .report()
    }
}

impl<T: Unreported> Drop for Postponed<T> {
    fn drop(&mut self) {
        if self.0.is_some() {
            self.report();
        }
    }
}
