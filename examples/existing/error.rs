//! The service's error and its answers. They need the attribute, and HTTP one `note_cause!`.

use axum::Json;
use axum::http::StatusCode;
use axum::http::header::{RETRY_AFTER, WWW_AUTHENTICATE};
use axum::response::{Html, IntoResponse, Response};
use rusqlite::Error::QueryReturnedNoRows;
use rusqlite::ErrorCode::ConstraintViolation;
use serde_json::json;
use tonic::Status;

use super::ADOPTED;

if_adopted! {
    #[wrap_error::track_from]
    #[derive(Debug, thiserror::Error)]
    pub enum AppError {
        #[error("sign in first")]
        Unauthorized,
        #[error("too many exports")]
        RateLimited { seconds: String },
        #[error("invalid: {0}")]
        Invalid(String),
        #[error("that is no id")]
        BadId(#[from] std::num::ParseIntError),
        #[error("that is no note")]
        BadJson { #[from] source: serde_json::Error },
        #[error(transparent)]
        Database(#[from] rusqlite::Error),
        #[error(transparent)]
        Other(#[from] anyhow::Error),
    }
}

fn is_duplicate(error: &rusqlite::Error) -> bool {
    error.sqlite_error_code() == Some(ConstraintViolation)
}

impl IntoResponse for AppError {
    fn into_response(self) -> Response {
        if ADOPTED {
            wrap_error::note_cause!(self);
        }
        let say = |status: StatusCode, text: String| {
            (status, Json(json!({ "error": text }))).into_response()
        };
        match self {
            Self::Unauthorized => {
                (StatusCode::UNAUTHORIZED, [(WWW_AUTHENTICATE, "Bearer")]).into_response()
            }
            Self::RateLimited { seconds } => {
                (StatusCode::TOO_MANY_REQUESTS, [(RETRY_AFTER, seconds)]).into_response()
            }
            Self::Invalid(text) => say(StatusCode::UNPROCESSABLE_ENTITY, text),
            Self::BadId(_) | Self::BadJson { .. } => say(StatusCode::BAD_REQUEST, self.to_string()),
            Self::Database(QueryReturnedNoRows) => StatusCode::NOT_FOUND.into_response(),
            Self::Database(error) if is_duplicate(&error) => StatusCode::CONFLICT.into_response(),
            Self::Database(_) | Self::Other(_) => {
                (StatusCode::INTERNAL_SERVER_ERROR, Html("<h1>Sorry</h1>")).into_response()
            }
        }
    }
}

if_adopted! {
    #[wrap_error::track_from]
    impl From<AppError> for Status {
        fn from(error: AppError) -> Self {
            match error {
                AppError::Unauthorized => Self::unauthenticated("sign in first"),
                AppError::RateLimited { seconds } => Self::resource_exhausted(seconds + " s to wait"),
                AppError::Invalid(text) => Self::invalid_argument(text),
                AppError::BadId(_) | AppError::BadJson { .. } => Self::invalid_argument("malformed"),
                AppError::Database(QueryReturnedNoRows) => Self::not_found("no such note"),
                AppError::Database(error) if is_duplicate(&error) => Self::already_exists("taken"),
                AppError::Database(_) | AppError::Other(_) => Self::internal("sorry"),
            }
        }
    }
}
