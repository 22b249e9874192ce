use std::collections::HashSet;

use crate::faults::{OF_NOTES, OF_PINS, OF_TAGS};
use crate::{Comparison, compare_grpc, compare_http};

/// For each fault: its level, a part of its message, and the code at its line.
///
/// Where no `?` converts an error, the line is that of the note, or of the conversion into a status.
const EXPECTED: [(&str, &str, &str); 12] = [
    ("WARN", "invalid digit found in string", "id.parse()?"),
    ("WARN", "Query returned no rows", "store.text(id)?"),
    ("ERROR", "Null at index: 0, name: text", "store.text(id)?"),
    ("WARN", "at line 1 column 1", "from_str(json)?"),
    ("WARN", "invalid: a note needs a text", "note_cause!"),
    ("WARN", "UNIQUE constraint failed", "store.add(&note.text)?"),
    ("WARN", "sign in first", "note_cause!"),
    ("WARN", "too many exports", "note_cause!"),
    ("ERROR", "loading the theme: No such file", r#"theme")?"#),
    ("ERROR", "there are no tags", r#"no tags")?"#),
    ("ERROR", "no such table: tags", r#"count("tags")?"#),
    ("ERROR", "a readonly database", "store.add(&note.text)?"),
];

#[rustfmt::skip]
const EXPECTED_OF_TAGS: [(&str, &str, &str); 8] = [
    ("WARN", "invalid digit found in string", "id.parse()?"),
    ("WARN", "not found", "ok_or(ApiError::not_found())?"),
    ("ERROR", "invalid utf-8 sequence", "ApiError::internal(e)"),
    ("ERROR", "Invalid column type Null", "store.tag(id)?"),
    ("WARN", "a name, please", "return Err(ApiError::new("),
    ("WARN", "UNIQUE constraint failed", "store.add_tag(&name)?"),
    ("ERROR", "no such table: tags", "store.tag(id)?"),
    ("ERROR", "a readonly database", "store.add_tag(&name)?"),
];

#[rustfmt::skip]
const EXPECTED_OF_PINS: [(&str, &str, &str); 8] = [
    ("WARN", "invalid digit found in string", "id.parse().map_err("),
    ("WARN", "404 Not Found", "text.ok_or(StatusCode::NOT_FOUND)"),
    ("ERROR", "Invalid column type Null", "store.pinned(id).map_err("),
    ("ERROR", "UNIQUE constraint failed", "Err(SORRY)"),
    ("WARN", "the service answered 409 Conflict", "two pins at most"),
    ("ERROR", "no such table: pins", r#"store.count("pins").map_err("#),
    ("ERROR", "no such table: pins", "store.pinned(id).map_err("),
    ("ERROR", "400 Bad Request: no such table: pins", "store.unpin(id)"),
];

fn check(seen: &Comparison, expected: &[(&str, &str, &str)]) {
    assert_eq!(seen.before, seen.after);
    let fingerprints: HashSet<_> = seen
        .events
        .iter()
        .map(|e| &e["error.fingerprint"])
        .collect();
    assert_eq!([seen.events.len(), fingerprints.len()], [expected.len(); 2]);
    for (event, &(level, cause, code)) in seen.events.iter().zip(expected) {
        let field = |name: &str| event[name].as_str().unwrap();
        assert!(
            field("level") == level && field("message").contains(cause),
            "{event}"
        );
        // No tracked function has made such an error, so only its note has a line.
        if code == "note_cause!" {
            assert!(event["code.line.number"].is_null(), "{event}");
            continue;
        }
        let source = std::fs::read_to_string(field("code.file.path")).unwrap();
        let number = event["code.line.number"].as_u64().unwrap() as usize;
        assert!(
            source.lines().nth(number - 1).unwrap().contains(code),
            "{event}"
        );
    }
}

#[tokio::test]
async fn over_http_each_fault_has_its_own_fingerprint_its_line_and_the_same_bytes() {
    let seen = compare_http(&OF_NOTES).await;
    check(&seen, &EXPECTED);
    let all = seen.after.concat();
    assert!(all.contains("www-authenticate: Bearer\r\n") && all.contains("retry-after: 30\r\n"));
}

#[tokio::test]
async fn over_grpc_each_has_them_too_and_the_same_status_also_in_a_stream() {
    let seen = compare_grpc().await;
    let mut expected = EXPECTED;
    for (fault, code) in [
        (4, "notes::add("),
        (6, "notes::drafts("),
        (7, "notes::export()?"),
    ] {
        expected[fault].2 = code;
    }
    check(&seen, &expected);
    assert!(seen.after[2].contains("hello"));
}

#[tokio::test]
async fn constructors_and_conversions_that_drop_their_sources_give_all_that_too() {
    check(&compare_http(&OF_TAGS).await, &EXPECTED_OF_TAGS);
}

#[tokio::test]
async fn marked_handlers_that_drop_their_causes_in_closures_give_it_as_well() {
    check(&compare_http(&OF_PINS).await, &EXPECTED_OF_PINS);
}
