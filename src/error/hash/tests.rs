//! Tests of paths from other machines, which an integration test can't produce.

use super::*;

#[test]
fn a_path_counts_from_its_last_src_on_any_system() {
    let of = |path| {
        let mut hasher = FnvHasher::default();
        add_path(&mut hasher, path);
        hasher.finish()
    };
    assert_eq!(of("src/web/a.rs"), of("/usr/src/shop/src/web/a.rs"));
    assert_eq!(of("src/web/a.rs"), of(r"C:\shop\src\web\a.rs"));
    assert_ne!(of("src/web/a.rs"), of("src/db/a.rs"));
    assert_eq!(of("/build/1/out/a.rs"), of("/build/2/out/a.rs"));
}
