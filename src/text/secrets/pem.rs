//! A private key in PEM, which its first line gives away. Its line breaks may be escaped in any way.

use super::{NEAR, Places};
use crate::text::cut;

pub(super) fn keys(text: &str) -> Places {
    let (mut places, mut done) = (Places::new(), 0);
    let mut labels = text
        .match_indices("PRIVATE")
        .filter_map(|(at, _)| label_at(text, at));
    while let Some(label) = labels.next() {
        let place = if label.is_begin {
            // Nothing tells where a key ends that was cut short, so it takes the rest of the text.
            let end = labels.by_ref().find(|label| !label.is_begin);
            let place = label.end..end.as_ref().map_or(text.len(), |end| end.start);
            done = end.map_or(text.len(), |end| end.end);
            place
        } else {
            let is_in_key = |c: char| c.is_ascii_alphanumeric() || "+/=\\%\r\n".contains(c);
            let before = text.get(done..label.start).unwrap_or_default();
            let place = done + before.trim_end_matches(is_in_key).len()..label.start;
            done = label.end;
            place
        };
        places.extend(Some(place).filter(|place| !place.is_empty()));
    }
    places
}

/// A line such as `-----BEGIN EC PRIVATE KEY-----`.
struct Label {
    is_begin: bool,
    start: usize,
    end: usize,
}

/// The label that has its `PRIVATE` at that index.
fn label_at(text: &str, at: usize) -> Option<Label> {
    // The label's own words may have hyphens, as `RSA-PSS` does.
    let mut dashes = (at.saturating_sub(NEAR)..at)
        .rev()
        .filter(|&index| text.as_bytes()[index] == b'-');
    let (dash, is_begin) = dashes.find_map(|dash| {
        let words = text[dash + 1..at].trim_start();
        let is_begin = words.starts_with("BEGIN");
        (is_begin || words.starts_with("END")).then_some((dash, is_begin))
    })?;
    // A whole label before `PRIVATE`, such as a certificate's, is not this one.
    if text[dash + 1..at].contains("--") {
        return None;
    }
    let after = cut(&text[at..], NEAR);
    let key = after.find("KEY")? + "KEY".len();
    let rest = after[key..]
        .trim_start_matches(" BLOCK")
        .trim_start_matches([' ', '-']);
    Some(Label {
        is_begin,
        start: text[..dash].trim_end_matches('-').len(),
        end: at + after.len() - rest.len(),
    })
}
