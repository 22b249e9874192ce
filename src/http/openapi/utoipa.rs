use std::collections::BTreeMap;

use utoipa::openapi::{RefOr, Response, Schema};
use utoipa::{IntoResponses, PartialSchema, ToSchema};

use super::definition;
use crate::error::{Error, Problem};

impl PartialSchema for Problem {
    fn schema() -> RefOr<Schema> {
        serde_json::from_value(definition::schema()).expect("the definition is a Schema Object")
    }
}

/// Allows `body = Problem` in `#[utoipa::path]`. Needs the `utoipa` feature.
impl ToSchema for Problem {}

/// Documents a problem document as the operation's `default` response. Needs the `utoipa` feature.
impl IntoResponses for Error {
    fn responses() -> BTreeMap<String, RefOr<Response>> {
        let response = serde_json::from_value(definition::response());
        let response = response.expect("the definition is a Response Object");
        BTreeMap::from([("default".to_owned(), response)])
    }
}
