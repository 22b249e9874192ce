use std::convert::Infallible;

use axum::response::IntoResponse;
use futures::executor::block_on;
use http::{Request, Response, StatusCode};
use http_body_util::BodyExt;
use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use serde_json::{Value, json};
use tonic::metadata::{MetadataKey, MetadataValue};
use tonic::{Code, Status};
use tower::{Layer, ServiceExt, service_fn};
use wrap_error::http::Problem;
use wrap_error::{Error, WrapErrorLayer};

/// Any text, control characters included.
fn text() -> impl Strategy<Value = String> {
    vec(any::<char>(), 0..24).prop_map(String::from_iter)
}

/// A length on either side of the limit, or far below it.
fn length() -> impl Strategy<Value = usize> {
    prop_oneof![0..16_usize, 0..12_000_usize]
}

proptest! {
    #![proptest_config(crate::config())]

    #[test]
    fn a_problem_parses_back_to_what_was_put_in(
        status in 400..600_u16,
        [title, detail, type_uri] in [text(), text(), text()],
        extensions in btree_map(text().prop_map(|name| name + "_x"), text(), 0..4),
    ) {
        let problem = Problem::new(StatusCode::from_u16(status).unwrap())
            .title(title.clone())
            .detail(detail.clone())
            .type_uri(type_uri.clone());
        let error = Error::from(extensions.clone().into_iter().fold(problem, |p, (k, v)| p.extension(k, v)));
        let mut expected = json!({
            "title": title, "detail": detail, "type": type_uri,
            "status": status, "error_id": error.id().to_string(),
        });
        for (name, value) in extensions {
            expected[name] = value.into();
        }
        let body = block_on(error.into_response().collect()).unwrap().to_bytes();
        prop_assert_eq!(serde_json::from_slice::<Value>(&body).unwrap(), expected);
    }

    #[test]
    fn a_status_fits_its_limit_and_decodes(
        code in 1..=16,
        (unit, characters) in (text(), length()),
        details in length(),
        metadata in btree_map("x-[a-z]{1,8}-bin", length(), 0..4),
        as_response: bool,
    ) {
        let message: String = unit.chars().cycle().take(characters).collect();
        let mut status = Status::with_details(Code::from(code), &message, vec![7; details].into());
        for (name, length) in metadata {
            let name = MetadataKey::from_bytes(name.as_bytes()).unwrap();
            status.metadata_mut().insert_bin(name, MetadataValue::from_bytes(&vec![1; length]));
        }
        let untrimmed = status.clone().into_http::<()>().into_parts().0.headers;
        let service = service_fn(async |_: Request<()>| -> Result<Response<String>, Status> {
            if as_response { Ok(status.clone().into_http()) } else { Err(status.clone()) }
        });
        let call = WrapErrorLayer::new().mask_server_errors(false).grpc().layer(service).oneshot(Request::new(()));
        let response: Result<_, Infallible> = block_on(call);
        let headers = response.unwrap().into_parts().0.headers;

        let size = |headers: &http::HeaderMap| -> usize {
            headers.iter().map(|(name, value)| name.as_str().len() + value.len() + 32).sum()
        };
        prop_assert!(size(&headers) <= 8192 - 512);
        prop_assert!(size(&untrimmed) > 8192 - 512 || headers == untrimmed);
        let decoded = Status::from_header_map(&headers).unwrap();
        prop_assert_eq!(decoded.code(), status.code());
        prop_assert!(message.starts_with(decoded.message()));
        prop_assert!(decoded.message().len() >= message.len().min(300));
        prop_assert!(decoded.details().is_empty() || decoded.details() == status.details());
    }

    #[test]
    fn an_error_prints_as_one_line(cause in text()) {
        let line = format!("{:#}", Error::new(cause));
        prop_assert!(!line.contains(char::is_control), "{:?}", line);
    }
}
