//! A small API with its OpenAPI document, in which aide describes our answers.
//!
//! `cargo run --example openapi --features aide`

use aide::axum::ApiRouter;
use aide::axum::routing::get;
use aide::openapi::OpenApi;
use axum::Json;
use axum::extract::Path;
use axum::http::{StatusCode, Version};
use fixtures::web::{self, Connection};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use wrap_error::http::Problem;
use wrap_error::prelude::*;
use wrap_error::{Result, WrapErrorLayer};

#[derive(Serialize, Deserialize, JsonSchema)]
struct Order {
    id: u64,
}

async fn order(Path(order): Path<Order>) -> Result<Json<Order>> {
    let missing = Problem::new(StatusCode::NOT_FOUND).detail("There is only order 1.");
    (order.id == 1).then_some(Json(order)).or_problem(missing)
}

#[tokio::main]
async fn main() -> anyhow::Result<()> {
    let mut api = OpenApi::default();
    let app = ApiRouter::new()
        .api_route("/orders/{id}", get(order))
        .finish_api(&mut api)
        .route("/openapi.json", axum::routing::get(Json(api)))
        .layer(WrapErrorLayer::new().http());

    let mut connection = Connection::open(web::serve(app).await, Version::HTTP_11).await;
    for path in ["/openapi.json", "/orders/1", "/orders/2"] {
        let reply = connection.get(path).await;
        let body: serde_json::Value = serde_json::from_slice(&reply.body)?;
        println!("GET {path}: {}\n{body:#}", reply.status);
    }
    Ok(())
}
