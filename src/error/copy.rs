//! How an error is shared without ever changing under its holder.

use std::sync::Arc;

use super::cause::Cause;
use super::format::Causes;
use super::marks::Mark;
use super::record::{Error, Notes, Origin, Proxy, Record, Root};
use super::retold::Retold;
use crate::text::Filter;

impl Clone for Error {
    fn clone(&self) -> Self {
        let subject = self.subject();
        if subject.0.marks.has(Mark::Draft) {
            Self(Arc::new(subject.copy()))
        } else {
            Self(Arc::clone(&subject.0))
        }
    }
}

impl Error {
    /// A record of the same failure, which may be changed.
    pub(super) fn copy(&self) -> Record {
        let record = &self.subject().0;
        self.copy_with(match &record.origin {
            _ if record.marks.has(Mark::Lent) => Origin::Owned(self.retell()),
            Origin::Shared(owner) => Origin::Shared(Arc::clone(owner)),
            _ => Origin::Shared(Arc::clone(record)),
        })
    }

    pub(super) fn copy_with(&self, origin: Origin) -> Record {
        let record = &self.subject().0;
        Record {
            origin,
            trace: record.trace.clone(),
            serial: record.serial,
            phase: record.phase,
            marks: record.marks.copy(),
            ledger: record.ledger.clone(),
        }
    }

    fn texts(&self) -> Retold {
        Retold::of(&Causes::of(self, Filter::Caller).texts)
    }

    /// A root with the texts of this one's causes.
    fn retell(&self) -> Root {
        let fingerprint = self.root().notes.as_ref().map(|notes| &notes.fingerprint);
        Root {
            cause: Cause::Boxed(Box::new(self.texts())),
            notes: Some(Box::new(Notes {
                adopted_id: Some(self.id()),
                fingerprint: fingerprint.cloned().unwrap_or_default(),
                ..Notes::default()
            })),
        }
    }

    /// A proxy that calls `on_drop` with the error. No clone delays that.
    pub(crate) fn tracked(self, on_drop: fn(&Self)) -> Self {
        self.into_proxy(None, Some(on_drop))
    }

    /// A proxy whose `source()` leads to the texts of the causes, and to none of their types.
    pub(crate) fn veiled(self) -> Self {
        let veil = self.texts();
        self.into_proxy(Some(veil), None)
    }

    fn into_proxy(self, veil: Option<Retold>, on_drop: Option<fn(&Self)>) -> Self {
        let subject = Self(Arc::clone(&self.subject().0));
        let proxy = Proxy {
            subject,
            veil,
            on_drop,
        };
        Self(Arc::new(self.copy_with(Origin::Proxy(Box::new(proxy)))))
    }
}
