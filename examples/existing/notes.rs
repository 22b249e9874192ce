//! An axum service with errors and answers of its own. `ADOPTED` marks the two new lines.

use axum::extract::{Path, State};
use axum::http::header::{AUTHORIZATION, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use serde_json::json;
use wrap_error::{Error, WrapErrorLayer};

use super::ADOPTED;
use crate::store::Store;

#[derive(Debug, thiserror::Error)]
pub enum AppError {
    #[error("sign in first")]
    Unauthorized,
    #[error("too many exports")]
    RateLimited { seconds: u32 },
    #[error("there is no note {0}")]
    NotFound(i64),
    #[error("that is no id")]
    BadId(#[from] std::num::ParseIntError),
    #[error(transparent)]
    Database(#[from] rusqlite::Error),
    #[error(transparent)]
    Other(#[from] anyhow::Error),
}

impl IntoResponse for AppError {
    fn into_response(self) -> Response {
        let body = Json(json!({ "error": self.to_string() }));
        let response = match &self {
            Self::Unauthorized => (
                StatusCode::UNAUTHORIZED,
                [(WWW_AUTHENTICATE, "Bearer")],
                body,
            )
                .into_response(),
            Self::RateLimited { seconds } => {
                let wait = [(RETRY_AFTER, seconds.to_string())];
                (StatusCode::TOO_MANY_REQUESTS, wait, body).into_response()
            }
            Self::BadId(_) => (StatusCode::BAD_REQUEST, body).into_response(),
            Self::NotFound(_) => {
                (StatusCode::NOT_FOUND, Html("<h1>No such note</h1>")).into_response()
            }
            Self::Database(_) | Self::Other(_) => {
                (StatusCode::INTERNAL_SERVER_ERROR, Html("<h1>Sorry</h1>")).into_response()
            }
        };
        if ADOPTED {
            return (Error::new(self), response).into_response();
        }
        response
    }
}

pub fn app(store: Store, callback: impl Fn(&Error) + Send + Sync + 'static) -> Router {
    let app = Router::new()
        .route("/notes/{id}", get(note))
        .route("/drafts", get(drafts))
        .route(
            "/export",
            get(async || AppError::RateLimited { seconds: 30 }),
        )
        .route("/theme", get(theme))
        .route("/average", get(average))
        .with_state(store);
    if ADOPTED {
        return app.layer(WrapErrorLayer::with_callback(callback).http());
    }
    app
}

async fn note(State(store): State<Store>, Path(id): Path<String>) -> Result<String, AppError> {
    let id = id.parse()?;
    store.note(id)?.ok_or(AppError::NotFound(id))
}

async fn drafts(headers: HeaderMap) -> Result<&'static str, AppError> {
    headers
        .get(AUTHORIZATION)
        .map(|_| "none")
        .ok_or(AppError::Unauthorized)
}

async fn theme() -> Result<String, AppError> {
    use anyhow::Context;
    Ok(std::fs::read_to_string("no-such-theme.css").context("loading the theme")?)
}

async fn average(headers: HeaderMap) -> String {
    (100 / headers.get_all("x-weight").iter().count()).to_string()
}
