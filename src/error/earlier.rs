//! Earlier failures: the failures of a request that aren't known to be causes of the reported
//! error.

use std::fmt::Write;
use std::panic::Location;
use std::sync::Arc;

use super::texts::Texts;
use crate::text::{Filter, cut_middle};

/// The most earlier failures of one error. A trail holds half as many, but each nested layer has a
/// separate trail.
const MAX_EARLIER: usize = 16;
/// The most bytes for all earlier failures in a message. Each failure gets an equal share.
const MAX_TOTAL_BYTES: usize = 3 * 1024;

/// An entry of the request's trail, in the form that the reported error stores.
#[derive(Clone)]
pub(crate) struct EarlierFailure {
    pub(crate) place: &'static Location<'static>,
    /// The texts of the failure's chain, outermost first. Secrets are not yet removed.
    pub(crate) texts: Vec<String>,
    /// The hash of the failure's types, for the fingerprint.
    pub(crate) digest: u64,
    pub(crate) blames_server: bool,
    pub(crate) relation: Relation,
}

/// What an entry of the trail has in common with the reported error.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Relation {
    /// The reported error has the entry's line and root cause, so the entry adds nothing.
    Same,
    /// The reported error has all the entry's texts, but not the entry's line. The entry isn't
    /// shown, but counts for the fingerprint.
    SameText,
    /// A different failure, which is shown and counts for the fingerprint.
    Other,
}

/// The earlier failures of one reported error, oldest first.
#[derive(Clone, Default)]
pub(super) struct EarlierFailures(Option<Arc<Vec<EarlierFailure>>>);

impl EarlierFailures {
    fn all(&self) -> &[EarlierFailure] {
        self.0.as_deref().map_or(&[], Vec::as_slice)
    }

    /// Adds the failure, or returns `false` if a failure with the same place and texts is present.
    ///
    /// A full list evicts the oldest failure that doesn't blame the server, or else the oldest.
    pub(super) fn add(&mut self, new: EarlierFailure) -> bool {
        let is_known =
            |known: &EarlierFailure| known.place == new.place && known.texts == new.texts;
        if self.all().iter().any(is_known) {
            return false;
        }
        let all = Arc::make_mut(self.0.get_or_insert_default());
        if all.len() == MAX_EARLIER {
            all.remove(all.iter().position(|one| !one.blames_server).unwrap_or(0));
        }
        all.push(new);
        true
    }

    /// The earlier failures that may count for the fingerprint, latest first.
    pub(super) fn in_fingerprint(&self) -> impl Iterator<Item = &EarlierFailure> {
        let all = self.all().iter().rev();
        all.filter(|one| one.relation != Relation::Same)
    }

    /// Formats each failure that is shown, as in `; earlier at src/cache.rs:25: the cache is down`.
    pub(super) fn text(&self, filter: Filter<'_>, path_secrets: Option<&[String]>) -> String {
        let shown = (self.all().iter()).filter(|one| one.relation == Relation::Other);
        let max_bytes = MAX_TOTAL_BYTES / shown.clone().count().max(1);
        let mut line = String::new();
        for one in shown {
            let mut texts = Texts::of(&one.texts);
            texts.filter(filter, path_secrets);
            let file = filter.clean_trusted(one.place.file());
            let mut text = format!("; earlier at {file}:{}", one.place.line());
            if texts.list.is_empty() {
                text.push_str(": an error with no text");
            }
            for cause in texts.list {
                _ = write!(text, ": {cause}");
            }
            line.push_str(&cut_middle(text.into(), max_bytes));
        }
        line
    }
}
