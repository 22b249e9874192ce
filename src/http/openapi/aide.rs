use aide::OperationOutput;
use aide::generate::GenContext;
use aide::openapi::{Operation, Response};

use super::definition;
use crate::error::{Error, Problem};

macro_rules! describe {
    ($($failure:ty),*) => {$(
        /// Documents a problem document as the operation's `default` response. Needs the `aide`
        /// feature.
        impl OperationOutput for $failure {
            type Inner = Self;

            fn operation_response(_: &mut GenContext, _: &mut Operation) -> Option<Response> {
                Some(response())
            }

            fn inferred_responses(
                _: &mut GenContext,
                _: &mut Operation,
            ) -> Vec<(Option<u16>, Response)> {
                vec![(None, response())]
            }
        }
    )*};
}
describe!(Error, Problem);

fn response() -> Response {
    serde_json::from_value(definition::response()).expect("the definition is a Response Object")
}
