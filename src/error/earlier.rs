//! The failures of a request that aren't known to be among the causes of the reported error.

use std::fmt::Write;
use std::panic::Location;
use std::sync::Arc;

use super::texts::Texts;
use crate::text::{Filter, cut_middle};

/// One trail has half as many. Nested layers each have their own.
const MAX_EARLIER: usize = 16;
/// The most bytes that all earlier failures take in a message. They share them equally.
const ROOM: usize = 3 * 1024;

/// An entry of the request's trail, as the reported error holds it.
#[derive(Clone)]
pub(crate) struct EarlierFailure {
    pub(crate) place: &'static Location<'static>,
    /// Outermost first, and not yet filtered.
    pub(crate) texts: Vec<String>,
    /// What the failure's types add to a fingerprint.
    pub(crate) digest: u64,
    pub(crate) blames_server: bool,
    pub(crate) relation: Relation,
}

/// What an entry of the trail has in common with the reported error.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Relation {
    /// The error has the entry's line and root cause, so the entry adds nothing.
    Same,
    /// The causes have the entry's texts. It isn't shown, but its line counts for the fingerprint.
    SameText,
    Other,
}

/// The earlier failures of one reported error, oldest first.
#[derive(Clone, Default)]
pub(super) struct EarlierFailures(Option<Arc<Vec<EarlierFailure>>>);

impl EarlierFailures {
    fn all(&self) -> &[EarlierFailure] {
        self.0.as_deref().map_or(&[], Vec::as_slice)
    }

    /// Returns whether the failure is new.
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

    /// The earlier failures that tell this error from others, latest first.
    pub(super) fn in_fingerprint(&self) -> impl Iterator<Item = &EarlierFailure> {
        let all = self.all().iter().rev();
        all.filter(|one| one.relation != Relation::Same)
    }

    /// As in `; earlier at src/cache.rs:25: the cache is down`, for each.
    pub(super) fn text(&self, filter: Filter<'_>, path_secrets: Option<&[String]>) -> String {
        let shown = (self.all().iter()).filter(|one| one.relation == Relation::Other);
        let room = ROOM / shown.clone().count().max(1);
        let mut line = String::new();
        for one in shown {
            let mut texts = Texts::of(&one.texts);
            texts.filter(filter, path_secrets);
            let file = filter.clean_own(one.place.file());
            let mut text = format!("; earlier at {file}:{}", one.place.line());
            if texts.list.is_empty() {
                text.push_str(": an error with no text");
            }
            for cause in texts.list {
                _ = write!(text, ": {cause}");
            }
            line.push_str(&cut_middle(text.into(), room));
        }
        line
    }
}
