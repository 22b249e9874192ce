//! `error_id_header`.

use axum::response::Html;
use fixtures::DbError;
use fixtures::web::VERSIONS;
use http::{HeaderName, StatusCode};
use wrap_error::{Error, WrapErrorLayer, note_cause};

use crate::{app, fails, get, panics, recorded};

const NAME: HeaderName = HeaderName::from_static("x-error-id");

#[tokio::test]
async fn each_answer_whose_failure_is_reported_has_the_id_and_no_other() {
    let noted = async || {
        note_cause!(DbError);
        (StatusCode::NOT_FOUND, Html("mine"))
    };
    let cases = [
        (app(fails), true),
        (app(panics), true),
        (app(noted), true),
        (
            app(async || (StatusCode::BAD_GATEWAY, [(NAME, "an upstream's")], "mine")),
            true,
        ),
        (
            app(async || (StatusCode::OK, Error::new(DbError), "stale")),
            true,
        ),
        (app(async || StatusCode::NOT_FOUND), false),
        (app("fine"), false),
    ];
    for (router, is_reported) in cases {
        for masks in [false, true] {
            let ((inner, _), (outer, recorder)) = (recorded(), recorded());
            let inner = inner.mask_server_errors(masks).error_id_header(NAME);
            let reply = get(
                router
                    .clone()
                    .layer(inner)
                    .layer(outer.error_id_header(NAME)),
                VERSIONS[0],
            )
            .await;
            let ids: Vec<_> = recorder
                .errors()
                .iter()
                .map(|e| e.id().to_string())
                .collect();
            assert_eq!(ids.len(), usize::from(is_reported));
            assert_eq!(
                Vec::from_iter(reply.headers.get_all(NAME)),
                Vec::from_iter(&ids)
            );
        }
    }
    let by_default = get(app(fails).layer(recorded().0), VERSIONS[0]).await;
    assert!(!by_default.headers.contains_key(NAME));
}

#[test]
fn a_name_that_would_break_the_answer_is_refused_at_once() {
    for name in ["content-length", "connection", "grpc-status", "x-id-bin"] {
        let build = || drop(WrapErrorLayer::new().error_id_header(HeaderName::from_static(name)));
        let message = *std::panic::catch_unwind(build)
            .unwrap_err()
            .downcast::<String>()
            .unwrap();
        assert!(message.starts_with(&format!("`{name}` can't hold an error id")));
    }
}
