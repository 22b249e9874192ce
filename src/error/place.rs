//! Telling the user's lines from those of std and of dependencies, by their paths.

use std::panic::Location;

/// Whether `caller` is no line of the user's that calls the function at `own`.
///
/// A function is its own caller if it is called through a pointer, or lacks `#[track_caller]`.
pub(crate) fn is_foreign(caller: &Location<'_>, own: &Location<'_>) -> bool {
    if caller.file() == own.file() {
        return caller.line() == own.line();
    }
    is_in_std(caller.file()) || is_fetched(caller.file(), own.file())
}

/// The start of such a path depends on how Rust was installed.
pub(super) fn is_in_std(file: &str) -> bool {
    let is_in = |name: &&str| with_slashes(file).contains(&format!("library/{name}/src/"));
    file.contains("library") && ["core", "alloc", "std"].iter().any(is_in)
}

/// Whether cargo has fetched the file, in another package than that of `home`.
pub(super) fn is_fetched(file: &str, home: &str) -> bool {
    if !file.contains("registry") && !file.contains("checkouts") {
        return false;
    }
    let (file, home) = (with_slashes(file), with_slashes(home));
    // Cargo's folders have a `-` in their names, and the modules of a crate named `registry` don't.
    let is_under = |folder| {
        let rest = file.split_once(folder).map_or("", |(_, rest)| rest);
        rest.split('/').take(2).any(|name| name.contains('-'))
    };
    let package = |path: &str| path.rfind("/src/").map(|end| path[..end].to_owned());
    (is_under("registry/src/") || is_under("git/checkouts/")) && package(&file) != package(&home)
}

fn with_slashes(path: &str) -> String {
    path.replace('\\', "/")
}

#[cfg(test)]
mod tests {
    use super::is_fetched;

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
            ("vendor/futures-util/src/fns.rs", "src/error.rs", false),
        ];
        for (file, home, expected) in cases {
            assert_eq!(is_fetched(file, home), expected, "{file}");
        }
    }
}
