//! Finds PEM private keys by the `BEGIN` and `END` lines, however the line breaks are escaped.

use super::{NEAR, Ranges};
use crate::text::cut;

/// Finds the body of each private key. If the `BEGIN` line is missing, the body is the base64 text
/// before the `END` line.
pub(super) fn keys(text: &str) -> Ranges {
    let (mut ranges, mut done) = (Ranges::new(), 0);
    let mut labels = text
        .match_indices("PRIVATE")
        .filter_map(|(at, _)| label_at(text, at));
    while let Some(label) = labels.next() {
        let range = if label.is_begin {
            // A truncated key has no `END` line, so the rest of the text is masked.
            let end = labels.by_ref().find(|label| !label.is_begin);
            let range = label.end..end.as_ref().map_or(text.len(), |end| end.start);
            done = end.map_or(text.len(), |end| end.end);
            range
        } else {
            let is_in_key = |c: char| c.is_ascii_alphanumeric() || "+/=\\%\r\n".contains(c);
            let before = text.get(done..label.start).unwrap_or_default();
            let range = done + before.trim_end_matches(is_in_key).len()..label.start;
            done = label.end;
            range
        };
        ranges.extend(Some(range).filter(|range| !range.is_empty()));
    }
    ranges
}

/// A line such as `-----BEGIN EC PRIVATE KEY-----`.
struct Label {
    is_begin: bool,
    start: usize,
    end: usize,
}

/// Parses the label around the word `PRIVATE`, which starts at byte `at` of `text`.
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
    // Another `--` means that the `BEGIN` or `END` belongs to an earlier label, such as a
    // certificate's.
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
