//! Each misuse of the attribute is one error. `TRYBUILD=overwrite` rewrites the expected texts.

#![cfg(feature = "macros")]

#[test]
fn misuse_gets_one_clear_error() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
