//! A part of the service whose error is a struct with constructors, and drops its sources.

use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use serde_json::json;

use super::ADOPTED;
use crate::store::Store;

#[derive(Debug, thiserror::Error)]
#[error("{message}")]
struct ApiError {
    status: StatusCode,
    message: &'static str,
}

if_adopted! {
    #[wrap_error::track_from]
    impl ApiError {
        fn new(status: StatusCode, message: &'static str) -> Self {
            Self { status, message }
        }

        fn not_found() -> Self {
            Self::new(StatusCode::NOT_FOUND, "not found")
        }

        fn internal(_: impl std::fmt::Display) -> Self {
            Self::new(StatusCode::INTERNAL_SERVER_ERROR, "something went wrong")
        }

        fn saying(self, message: &'static str) -> Self {
            Self { message, ..self }
        }
    }
}

if_adopted! {
    #[wrap_error::track_from]
    impl From<rusqlite::Error> for ApiError {
        fn from(error: rusqlite::Error) -> Self {
            if error.sqlite_error_code() == Some(rusqlite::ErrorCode::ConstraintViolation) {
                return Self::new(StatusCode::CONFLICT, "taken");
            }
            Self::internal(error)
        }
    }
}

if_adopted! {
    #[wrap_error::track_from]
    impl From<std::num::ParseIntError> for ApiError {
        fn from(_: std::num::ParseIntError) -> Self {
            Self::new(StatusCode::BAD_REQUEST, "a number, please")
        }
    }
}

impl IntoResponse for ApiError {
    fn into_response(self) -> Response {
        if ADOPTED {
            wrap_error::note_cause!(self);
        }
        (self.status, Json(json!({ "error": self.message }))).into_response()
    }
}

pub fn routes() -> Router<Store> {
    Router::new()
        .route("/tags/{id}", get(read))
        .route("/tags", post(add))
}

async fn read(State(store): State<Store>, Path(id): Path<String>) -> Result<String, ApiError> {
    let id = id.parse()?;
    let name = store.tag(id)?;
    let name = name.ok_or(ApiError::not_found())?;
    String::from_utf8(name).map_err(|e| ApiError::internal(e).saying("that tag is damaged"))
}

async fn add(State(store): State<Store>, name: String) -> Result<String, ApiError> {
    if name.is_empty() {
        return Err(ApiError::new(StatusCode::BAD_REQUEST, "a name, please"));
    }
    Ok(store.add_tag(&name)?.to_string())
}
