//! Real answers, validated against the documents that aide and utoipa generate.

use aide::axum::ApiRouter;
use aide::axum::routing::get;
use axum::extract::Path;
use axum::http::StatusCode;
use fixtures::DbError;
use fixtures::web::{self, Connection, VERSIONS};
use serde_json::{Value, json};
use utoipa::OpenApi;
use wrap_error::http::Problem;
use wrap_error::{Error, Result, WrapErrorLayer};

const PROBLEM: &str = "application/problem+json";

#[utoipa::path(get, path = "/orders/{id}", responses((status = 200, body = String), Error))]
async fn order(Path(id): Path<String>) -> Result<String> {
    Err(match &*id {
        "missing" => Problem::new(StatusCode::NOT_FOUND)
            .detail("No such order.")
            .into(),
        "sold" => {
            let problem = Problem::new(StatusCode::CONFLICT).type_uri("/problems/sold-out");
            problem
                .extension("left", json!([0]))
                .extension("status", "sold")
                .into()
        }
        _ => Error::new(DbError),
    })
}

#[utoipa::path(get, path = "/gone", responses((status = 410, body = Problem, content_type = PROBLEM)))]
async fn gone() -> Problem {
    Problem::new(StatusCode::GONE)
}

fn router() -> ApiRouter {
    ApiRouter::new()
        .api_route("/orders/{id}", get(order))
        .api_route("/gone", get(gone))
}

/// Checks the schema that the document has for that path and response.
async fn check(document: &Value, path: &str, response: &str) {
    let mut schema =
        document["paths"][path]["get"]["responses"][response]["content"][PROBLEM]["schema"].clone();
    assert!(schema.is_object(), "{document:#}");
    schema["components"] = document["components"].clone();
    let validator = jsonschema::draft202012::new(&schema).unwrap();

    let address = web::serve(router().layer(WrapErrorLayer::new().http()).into()).await;
    let mut connection = Connection::open(address, VERSIONS[0]).await;
    for (id, status, member) in [
        ("missing", 404, "detail"),
        ("broken", 500, "error_id"),
        ("sold", 409, "left"),
    ] {
        let answer = connection.get(&format!("/orders/{id}")).await.problem();
        assert!(answer["status"] == status && answer.get(member).is_some());
        validator.validate(&answer).unwrap();
        for (name, wrong) in [
            ("status", json!(200)),
            ("error_id", json!("x")),
            ("detail", json!(7)),
        ] {
            let mut spoilt = answer.clone();
            spoilt[name] = wrong;
            assert!(!validator.is_valid(&spoilt), "{spoilt}");
        }
    }
    assert!(!validator.is_valid(&json!({})));
}

#[tokio::test]
async fn aide_documents_an_error_and_a_problem_as_the_default_response() {
    aide::generate::on_error(|error| panic!("{error}"));
    let mut api = aide::openapi::OpenApi::default();
    drop(router().finish_api(&mut api));
    let document = serde_json::to_value(api).unwrap();
    assert!(document["paths"]["/orders/{id}"]["get"]["responses"]["200"].is_object());
    check(&document, "/orders/{id}", "default").await;
    check(&document, "/gone", "default").await;
}

#[tokio::test]
async fn utoipa_documents_an_error_as_the_default_response_and_a_problem_as_a_body() {
    #[derive(OpenApi)]
    #[openapi(paths(order, gone))]
    struct Api;

    let document = serde_json::to_value(Api::openapi()).unwrap();
    check(&document, "/orders/{id}", "default").await;
    check(&document, "/gone", "410").await;
}
