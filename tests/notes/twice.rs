//! Two notes in one request, and callers that are not the user's.

use std::io;

use axum::routing::get;
use futures::TryFutureExt;
use http::StatusCode;
use wrap_error::{Error, note_cause};

use crate::{AppError, causes, disk, failure, fetch, lines, note, recorded};

struct Any(anyhow::Error);

impl From<io::Error> for Any {
    #[track_caller]
    fn from(error: io::Error) -> Self {
        let error = anyhow::Error::new(error);
        note_cause!(error);
        Self(error)
    }
}

impl axum::response::IntoResponse for Any {
    fn into_response(self) -> axum::response::Response {
        note(&*self.0);
        note(&*self.0);
        StatusCode::BAD_GATEWAY.into_response()
    }
}

const LINE: u32 = line!() + 2;
fn load(text: &str) -> Result<(), Any> {
    Ok(disk(text)?)
}

#[tokio::test]
async fn a_second_note_keeps_the_first_ones_line_only_if_it_prints_alike() {
    assert_eq!(lines(&failure(async || load("full")).await), [LINE]);

    let other = async || load("cold").or(Err(Any(anyhow::anyhow!("full"))));
    let error = failure(other).await;
    assert_eq!((causes(&error), lines(&error)), ("full".into(), vec![]));

    let again = async || load("full").or_else(|_| Ok::<_, Any>(disk("full")?));
    assert_eq!(lines(&failure(again).await), [line!() - 1]);
}

#[tokio::test]
async fn an_earlier_note_lends_no_tracked_line_to_a_twin() {
    let twins = async || {
        note(&AppError::from(io::Error::other("full")));
        AppError::from(io::Error::other("full"))
    };
    assert!(lines(&failure(twins).await).is_empty());
}

#[tokio::test]
async fn a_dependencys_line_is_not_the_place_and_merges_no_routes() {
    macro_rules! check {
        ($source:expr => $error:ty) => {
            let fail = || async { Err::<(), _>($source) }.err_into::<$error>();
            let (log, (layer, recorder)) = (fixtures::log::Log::start(), recorded());
            let router = axum::Router::new()
                .route("/a", get(fail))
                .route("/b", get(fail));
            for path in ["/a", "/b"] {
                fetch(
                    router
                        .clone()
                        .layer(layer.clone().compact_logs(false).http()),
                    path,
                )
                .await;
            }
            let errors = recorder.errors();
            assert_ne!(errors[0].fingerprint(), errors[1].fingerprint());
            crate::assert_place_is_in_a_test(&log.events()[0]);
            drop(log);
        };
    }
    check!(io::Error::other("full") => AppError);
    check!(io::Error::other("full") => Any);
    check!(anyhow::anyhow!("full") => Error);
}
