use std::collections::HashSet;
use std::io;

use anyhow::{Context, anyhow};
use fixtures::DbError;
use fixtures::process::{alone, printed_by_a_new_process};
use tower::BoxError;
use wrap_error::{Error, Fingerprint, Result, wrap};

#[derive(Debug, thiserror::Error)]
enum Shop {
    #[error("Forbidden")]
    Forbidden,
    #[error("Gone")]
    Gone,
    #[error("{0}")]
    Invalid(String),
    #[error("no order {id}")]
    Missing { id: String },
    #[error("storage")]
    Storage(#[source] io::Error),
}

/// All at one line.
fn of(cause: impl Into<BoxError> + 'static) -> Fingerprint {
    Error::new(cause).fingerprint()
}

#[test]
fn no_text_goes_into_it() {
    let kinds: [fn(String) -> Fingerprint; 11] = [
        of,
        |text| of(anyhow!(text)),
        |text| of(BoxError::from(anyhow!(text))),
        |text| of(anyhow!(DbError).context(text)),
        |text| of(None::<()>.context(text).unwrap_err()),
        |text| of(eyre::eyre!(text)),
        |text| of(error_stack::Report::new(Shop::Invalid(text))),
        |text| of(io::Error::other(text)),
        |text| of(Shop::Invalid(text)),
        |id| of(Shop::Missing { id }),
        |text| {
            wrap(|| -> Result<()> { std::panic::resume_unwind(Box::new(text)) })
                .unwrap_err()
                .fingerprint()
        },
    ];
    for (index, kind) in kinds.into_iter().enumerate() {
        let texts = ["Alice", "Bob(\n", "Carol {\n", "Dave is gone", "7", ""];
        let seen: HashSet<_> = texts.map(String::from).map(kind).into();
        assert_eq!(seen.len(), 1, "case {index}");
    }
}

#[test]
fn it_differs_for_another_variant_kind_or_line() {
    let all = [
        of(Shop::Forbidden),
        of(Shop::Gone),
        of(Shop::Invalid("x".into())),
        of(Shop::Missing { id: "x".into() }),
        of(Shop::Storage(io::ErrorKind::NotFound.into())),
        of(Shop::Storage(io::ErrorKind::StorageFull.into())),
        of(DbError),
        Error::new(DbError).fingerprint(),
        Error::new(DbError).fingerprint(),
    ];
    assert_eq!(HashSet::from(all).len(), all.len());
    assert_eq!(of(anyhow!(Shop::Gone)), of(Shop::Gone));
}

#[test]
fn it_differs_for_another_panic_site() {
    alone(false, || {
        std::panic::set_hook(Box::new(|_| {}));
        wrap_error::install_panic_hook();
        let at = |site: u8| {
            let error = wrap(|| -> Result<()> {
                assert_ne!(site, 0);
                panic!("{site}")
            });
            error.unwrap_err().fingerprint()
        };
        assert!(at(0) != at(1) && at(1) == at(2));
    });
}

#[test]
fn it_is_the_same_in_another_process() {
    let print = || of(Shop::Storage(io::ErrorKind::NotFound.into())).to_string();
    if let Some(other) = printed_by_a_new_process(print) {
        assert_eq!((other.len(), other), (16, print()));
    }
}

#[derive(Debug)]
#[allow(dead_code)]
enum Code {
    Busy,
    Constraint,
    Other { reason: Box<Code> },
}

/// An error whose `Debug` is derived, whatever it holds.
#[derive(Debug, thiserror::Error)]
#[error("failed")]
struct Holding<T> {
    value: T,
}

fn holding(value: impl std::fmt::Debug + Send + Sync + 'static) -> Fingerprint {
    of(Holding { value })
}

#[test]
fn the_names_at_every_depth_count() {
    let other = |code| Code::Other {
        reason: Box::new(code),
    };
    let all = [
        holding(Code::Busy),
        holding(Code::Constraint),
        holding(other(Code::Busy)),
        holding(other(other(Code::Busy))),
        holding(other(other(Code::Constraint))),
        holding((
            "x".repeat(9000),
            vec![1; 500],
            7,
            Some(other(Code::Constraint)),
        )),
    ];
    assert_eq!(HashSet::from(all).len(), all.len());
}

#[test]
fn nothing_that_a_client_may_choose_counts() {
    use std::collections::{BTreeMap, BTreeSet};

    let chosen = [
        holding(7),
        holding(f64::NAN),
        holding(true),
        holding('A'),
        holding("Busy"),
        holding("a\n    Busy,\n"),
        holding(None::<u8>),
        holding(Some(7)),
        holding(vec![Code::Busy, Code::Constraint]),
        holding(BTreeSet::from([std::cmp::Ordering::Less])),
        holding(BTreeMap::from([("key", Code::Busy)])),
        holding(serde_json::json!({ "Key": ["Busy"] }).as_object().cloned()),
        holding(Error::new(Shop::Gone)),
    ];
    assert_eq!(chosen, [chosen[0]; 13]);
}

#[test]
fn only_the_field_that_is_a_known_types_code_counts() {
    #[derive(Debug)]
    #[allow(dead_code)]
    struct MySqlDatabaseError {
        code: Option<&'static str>,
        inner: Other,
        number: u16,
    }
    #[derive(Debug)]
    #[allow(dead_code)]
    struct Other {
        number: u16,
    }
    let of = |code, other, number| {
        let (code, inner) = (Some(code), Other { number: other });
        holding((
            MySqlDatabaseError {
                code,
                inner,
                number,
            },
            Other { number: other },
        ))
    };
    assert_eq!(of("23000", 1, 1062), of("HY000", 2, 1062));
    assert_ne!(of("23000", 1, 1062), of("23000", 1, 1452));
}

#[test]
fn a_source_counts_whether_or_not_the_debug_above_it_shows_it() {
    #[derive(thiserror::Error)]
    #[error("failed")]
    struct Discreet(#[source] Shop);

    impl std::fmt::Debug for Discreet {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.debug_tuple("Discreet").field(&Code::Busy).finish()
        }
    }
    assert_ne!(of(Discreet(Shop::Gone)), of(Discreet(Shop::Forbidden)));
    let shown = |error: Shop| of(anyhow!(error).context("loading"));
    assert_ne!(shown(Shop::Gone), shown(Shop::Forbidden));
}

#[test]
fn only_the_second_half_has_the_line() {
    let before = Error::new(Shop::Gone).fingerprint().to_string();
    let after = Error::new(Shop::Gone).fingerprint().to_string();
    assert!(before[..8] == after[..8] && before[8..] != after[8..]);
}
