//! A part of the service whose handlers drop their causes in closures, and fail with bare statuses.

use axum::Router;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::routing::get;

use super::ADOPTED;
use crate::store::Store;

type Refusal = (StatusCode, &'static str);

const SORRY: Refusal = (StatusCode::INTERNAL_SERVER_ERROR, "sorry");

pub fn routes() -> Router<Store> {
    Router::new()
        .route("/pins", get(count))
        .route("/pins/{id}", get(read).post(add).delete(remove))
}

if_adopted! {
    #[wrap_error::wrap_error(note = true)]
    async fn read(State(store): State<Store>, Path(id): Path<String>) -> Result<String, StatusCode> {
        let id = id.parse().map_err(|_| StatusCode::BAD_REQUEST)?;
        let text = store.pinned(id).map_err(|_| StatusCode::INTERNAL_SERVER_ERROR)?;
        text.ok_or(StatusCode::NOT_FOUND)
    }
}

if_adopted! {
    #[wrap_error::wrap_error(note = true)]
    async fn add(State(store): State<Store>, Path(id): Path<i64>) -> Result<(), Refusal> {
        if pins(&store)? >= 2 {
            return Err((StatusCode::CONFLICT, "two pins at most"));
        }
        match store.pin(id) {
            Ok(_) => Ok(()),
            Err(error) => {
                if ADOPTED {
                    wrap_error::note_cause!(error);
                } else {
                    tracing::error!(%error, "pinning failed");
                }
                Err(SORRY)
            }
        }
    }
}

if_adopted! {
    #[wrap_error::wrap_error(note = true)]
    async fn remove(State(store): State<Store>, Path(id): Path<i64>) -> Result<(), StatusCode> {
        // The client is told 400, though the fault is the store's.
        store.unpin(id).map(drop).map_err(|error| {
            if ADOPTED {
                wrap_error::note_cause!(error, blame = wrap_error::Blame::Server);
            } else {
                tracing::error!("{error}");
            }
            StatusCode::BAD_REQUEST
        })
    }
}

if_adopted! {
    #[wrap_error::wrap_error(note = true)]
    async fn count(State(store): State<Store>) -> Result<String, Refusal> {
        Ok(pins(&store)?.to_string())
    }
}

if_adopted! {
    #[wrap_error::wrap_error(note = true)]
    fn pins(store: &Store) -> Result<u32, Refusal> {
        store.count("pins").map_err(|_| SORRY)
    }
}
