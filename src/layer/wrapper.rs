use std::borrow::Cow;
use std::fmt;
use std::panic::Location;
use std::sync::Arc;

use crate::error::{Attachment, Cause, Draft, Error, Frame, Name, Phase};
use crate::guarded::Fault;
use crate::report;

type Callback = dyn Fn(&Error) + Send + Sync;

/// A layer's settings, of which every response future needs a copy.
///
/// A literal name and a callback that captures nothing are held by `&'static`, so that copying
/// them writes to no memory that threads share. Anything else is behind one `Arc`.
#[derive(Clone)]
pub struct Wrapper {
    name: Option<&'static str>,
    callback: Option<&'static Callback>,
    owned: Option<Arc<Owned>>,
    location: &'static Location<'static>,
    pub(crate) catch_panics: bool,
    pub(crate) report_cancelled: bool,
}

#[derive(Clone, Default)]
struct Owned {
    name: Option<Arc<str>>,
    callback: Option<Arc<Callback>>,
}

impl Wrapper {
    #[track_caller]
    pub(super) fn new() -> Self {
        Self {
            name: None,
            callback: None,
            owned: None,
            location: Location::caller(),
            catch_panics: true,
            report_cancelled: false,
        }
    }

    pub(super) fn set_callback<F: Fn(&Error) + Send + Sync + 'static>(&mut self, callback: F) {
        if size_of::<F>() == 0 && !std::mem::needs_drop::<F>() {
            // Nothing leaks: a box of nothing is no allocation.
            self.callback = Some(Box::leak(Box::new(callback)));
        } else {
            self.owned_mut().callback = Some(Arc::new(callback));
        }
    }

    pub(super) fn set_name(&mut self, name: Cow<'static, str>) {
        match name {
            Cow::Borrowed(name) => self.name = Some(name),
            Cow::Owned(name) => {
                self.name = None;
                self.owned_mut().name = Some(name.into());
            }
        }
    }

    #[cfg(any(feature = "http", feature = "tonic"))]
    pub(crate) fn remove_callback(&mut self) {
        self.callback = None;
        self.owned_mut().callback = None;
    }

    fn owned_mut(&mut self) -> &mut Owned {
        Arc::make_mut(self.owned.get_or_insert_default())
    }

    fn name(&self) -> Option<Name> {
        let owned = || self.owned.as_ref()?.name.clone().map(Name::Shared);
        self.name.map(Name::Static).or_else(owned)
    }

    fn callback(&self) -> Option<&Callback> {
        self.callback
            .or_else(|| self.owned.as_ref()?.callback.as_deref())
    }

    /// The cause of a fault. A panic that this layer doesn't catch goes on unwinding.
    #[inline]
    pub(crate) fn admit(&self, fault: Fault) -> Cause {
        match fault {
            Fault::Panic(unwind) if !self.catch_panics => unwind.resume(),
            fault => fault.into_cause(),
        }
    }

    #[inline]
    pub(crate) fn frame(&self, unnamed: Name, attachment: Option<Arc<dyn Attachment>>) -> Frame {
        Frame::new(self.name().unwrap_or(unnamed), self.location, attachment)
    }

    #[inline]
    pub(crate) fn report(&self, draft: Draft, emit: impl FnOnce(&Error)) -> Error {
        report::log(&draft, emit);
        report::notify(draft, self.callback())
    }

    /// Wraps and reports a failure that no client is waiting to hear of.
    #[cold]
    pub(crate) fn fail(
        &self,
        fault: Fault,
        phase: Phase,
        attachment: Option<Arc<dyn Attachment>>,
    ) -> Error {
        let cause = self.admit(fault);
        let frame = self.frame(Name::Static("service"), attachment);
        self.report(Draft::wrap(cause, frame, phase), report::event::emit)
    }
}

impl fmt::Debug for Wrapper {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.name.or_else(|| self.owned.as_ref()?.name.as_deref());
        f.debug_struct("Settings")
            .field("name", &name)
            .field("callback", &self.callback().is_some())
            .field("catch_panics", &self.catch_panics)
            .field("report_cancelled", &self.report_cancelled)
            .finish_non_exhaustive()
    }
}
