use serde_json::{Value, json};

/// Returns the JSON Schema of the output of `document::write`. A problem may add other members.
pub(super) fn schema() -> Value {
    let text = |description: &str| json!({ "type": "string", "description": description });
    json!({
        "type": "object",
        "title": "Problem",
        "description": "An RFC 9457 problem document.",
        "required": ["title", "status", "error_id"],
        "additionalProperties": true,
        "properties": {
            "title": text("A summary of the kind of problem."),
            "status": {
                "type": "integer",
                "description": "The status of the response.",
                "minimum": 400,
                "maximum": 599,
            },
            "error_id": {
                "type": "string",
                "description": "The id under which the server has logged this failure.",
                "pattern": "^[0-9a-f]{16}$",
            },
            "type": text("A URI reference that identifies the kind of problem."),
            "detail": text("An explanation of this occurrence."),
        },
    })
}

/// Returns the `OpenAPI` Response Object that covers every failure.
pub(super) fn response() -> Value {
    json!({
        "description": "The request failed.",
        "content": { "application/problem+json": { "schema": schema() } },
    })
}
