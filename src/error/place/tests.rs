//! Tests of the paths that cargo and rustc record, on Unix and on Windows.

use super::{is_fetched, is_in_std};

#[test]
fn a_file_is_fetched_if_it_is_in_cargos_folders_and_in_another_package() {
    let futures = "/c/registry/src/index-1949cf8c/futures-util-0.3.31/src/fns.rs";
    let shop = "/c/registry/src/index-1949cf8c/shop-1.0.0/src/error.rs";
    let cases = [
        (futures, "src/error.rs", true),
        (futures, shop, true),
        (
            r"C:\c\registry\src\index-1949cf8c\a-1.0.0\src\a.rs",
            "src/error.rs",
            true,
        ),
        (
            "/c/git/checkouts/axum-5a7c/9f2e/extra/src/a.rs",
            "src/error.rs",
            true,
        ),
        (
            "/c/registry/src/index-1949cf8c/shop-1.0.0/src/web/a.rs",
            shop,
            false,
        ),
        (
            "crates/registry/src/web/a.rs",
            "crates/errors/src/lib.rs",
            false,
        ),
        ("schema-registry/src/avro-v2/a.rs", "src/error.rs", false),
        ("my-git/checkouts/by-user/src/a.rs", "src/error.rs", false),
        (
            "/cargo/registry/25cdd57f/futures-util-0.3.31/src/fns.rs",
            "src/error.rs",
            true,
        ),
        (
            "/cargo/git/5a7c11e0/9f2e/extra/src/a.rs",
            "src/error.rs",
            true,
        ),
        (
            "/cargo/git/5a7c11e0/9f2e/src/a.rs",
            "/cargo/git/5a7c11e0/9f2e/src/error.rs",
            false,
        ),
        ("cargo/registry/src/a.rs", "src/error.rs", false),
        ("vendor/futures-util/src/fns.rs", "src/error.rs", false),
    ];
    for (file, user_file, expected) in cases {
        assert_eq!(is_fetched(file, user_file), expected, "{file}");
    }
}

#[test]
fn a_file_is_stds_only_by_whole_names() {
    let cases = [
        ("/rustc/59807616/library/core/src/ops/function.rs", true),
        (r"/rustc/59807616\library\alloc\src\boxed.rs", true),
        ("library/std/src/io/error.rs", true),
        ("media-library/core/src/lib.rs", false),
        ("library/core/srcs/lib.rs", false),
    ];
    for (file, expected) in cases {
        assert_eq!(is_in_std(file), expected, "{file}");
    }
}
