use axum::Router;
use axum::extract::{Path, State};
use axum::http::header::AUTHORIZATION;
use axum::http::{HeaderMap, HeaderValue};
use axum::routing::{get, post};
use wrap_error::WrapErrorLayer;

use super::{ADOPTED, notes, pins, tags};
use crate::store::Store;

pub fn app(store: Store) -> Router {
    let read = async |State(store), Path(id): Path<String>| notes::read(&store, &id);
    let add = async |State(store), json: String| notes::add(&store, &json);
    let drafts = async |headers: HeaderMap| {
        notes::drafts(headers.get(AUTHORIZATION).map(HeaderValue::as_bytes))
    };
    let app = Router::new()
        .route("/notes/{id}", get(read))
        .route("/notes", post(add))
        .route("/drafts", get(drafts))
        .route("/export", get(async || notes::export()))
        .route("/theme", get(async || notes::theme()))
        .route(
            "/stats",
            get(async |State(store)| notes::notes_per_tag(&store)),
        )
        .merge(tags::routes())
        .merge(pins::routes())
        .with_state(store);
    if ADOPTED {
        // This service's clients read its server errors, which have no internals.
        return app.layer(WrapErrorLayer::new().mask_server_errors(false).http());
    }
    app
}
