//! What a client typed, in the errors of the libraries that a sign-up form passes.

use std::fmt::Debug;

use axum::body::Body;
use axum::extract::{Form, FromRequest, FromRequestParts, Json, Query, Request};
use axum::http::{HeaderMap, StatusCode};
use axum::response::IntoResponse;
use axum_extra::extract::cookie::{Cookie, CookieJar};
use axum_extra::headers::{self, HeaderMapExt};
use fixtures::MARKER;
use fixtures::log::{self, Log};
use futures::FutureExt;
use serde::Deserialize;
use tower::{Layer, ServiceExt, service_fn};
use tracing_subscriber::prelude::*;
use validator::Validate;
use wrap_error::testing::Recorder;
use wrap_error::{Error, WrapErrorLayer, note_cause};

const NUMBER: &str = "987654321";

/// The JSON line of a request with that handler, and the text for a pager.
fn texts<R: IntoResponse>(handler: impl Fn() -> R) -> [String; 2] {
    let (log, recorder) = (Log::start(), Recorder::new());
    let subscriber = log::subscriber().with(tracing_error::ErrorLayer::default());
    let _subscriber = tracing::subscriber::set_default(subscriber);
    let service = service_fn(async |_| Ok::<_, Error>(handler().into_response()));
    let layer = WrapErrorLayer::with_callback(recorder.callback()).http();
    let call = layer.layer(service).oneshot(Request::new(()));
    call.now_or_never().unwrap().unwrap();
    [log.text(), recorder.single().redacted().to_string()]
}

#[track_caller]
fn assert_clean(text: &str, kept: &str) {
    let is_clean = !text.contains(MARKER) && !text.contains(NUMBER);
    assert!(
        is_clean && text.contains(kept),
        "no `{kept}`, or a secret: {text}"
    );
}

/// Checks the value's `Debug` as a cause, inside another error's `Debug`, and as a span's field.
#[track_caller]
fn check_debug(value: &impl Debug, kept: &str) {
    let debug = format!("{value:?}");
    assert!(debug.contains(MARKER) || debug.contains(NUMBER), "{debug}");
    for text in [format!("Failed({debug:?})"), format!("{value:#?}"), debug] {
        for text in texts(|| Error::new(text.clone())) {
            assert_clean(&text, kept);
        }
    }
    let [line, _] =
        texts(|| tracing::info_span!("sign_up", ?value).in_scope(|| Error::new("full")));
    let event: serde_json::Value = serde_json::from_str(&line).unwrap();
    assert_clean(event["error.spans"].as_str().unwrap(), kept);
}

/// Checks the error as it is noted beside an answer that echoes it, and as it is returned.
#[track_caller]
fn check<E: std::error::Error + Send + Sync + 'static>(make: impl Fn() -> E, kept: &str) {
    let noted = texts(|| {
        let error = make();
        note_cause!(error);
        (StatusCode::BAD_REQUEST, format!("{error:?} {MARKER}"))
    });
    for text in [noted, texts(|| Error::new(make()))].concat() {
        assert_clean(&text, kept);
    }
    assert_clean(
        &log::as_text(|| drop(WrapErrorLayer::new().reporter().report(make()))),
        kept,
    );
    check_debug(&make(), kept);
}

#[derive(Validate)]
struct SignUp {
    #[validate(length(min = 8))]
    name: String,
    #[validate(length(min = 80, message = "too short"), contains(pattern = "!"))]
    password: String,
    #[validate(must_match(other = "password"))]
    again: String,
    #[validate(nested)]
    device: Device,
}

#[derive(Validate)]
struct Device {
    #[validate(range(max = 9999))]
    pin_secret: u32,
    #[validate(length(min = 20))]
    api_key: String,
}

fn invalid() -> validator::ValidationErrors {
    let form = SignUp {
        name: "ann".into(),
        password: format!("a\")}}] {MARKER}"),
        again: MARKER.into(),
        device: Device {
            pin_secret: NUMBER.parse().unwrap(),
            api_key: MARKER.into(),
        },
    };
    form.validate().unwrap_err()
}

#[test]
fn validator_keeps_its_rules_and_other_fields() {
    // Its fields and its parameters come in a random order.
    for kept in ["ann", "contains", "must_match", "9999"].repeat(8) {
        check(invalid, kept);
        let json = || (StatusCode::INTERNAL_SERVER_ERROR, Json(invalid()));
        texts(json).iter().for_each(|text| assert_clean(text, kept));
    }
}

#[test]
fn validator_loses_a_secret_that_is_a_list() {
    #[derive(Validate)]
    struct Keys {
        #[validate(length(min = 3))]
        credentials: Vec<String>,
    }
    let credentials = || vec!["]}".into(), MARKER.into()];
    check(
        || {
            Keys {
                credentials: credentials(),
            }
            .validate()
            .unwrap_err()
        },
        "length",
    );
}

#[derive(Debug, Deserialize)]
#[allow(dead_code)]
struct LogIn {
    password: Option<String>,
    secret: Option<u16>,
    token: Option<Plan>,
    api_key: Option<Vec<u8>>,
    age: Option<u8>,
    nested: Option<Box<LogIn>>,
}

#[derive(Debug, Deserialize)]
enum Plan {
    Free,
}

fn refused<T: FromRequest<()> + Debug>(media_type: &str, body: &str) -> T::Rejection {
    let request = Request::post("/").header("content-type", media_type);
    let request = request.body(Body::from(body.to_owned())).unwrap();
    T::from_request(request, &())
        .now_or_never()
        .unwrap()
        .unwrap_err()
}

#[test]
fn serde_keeps_what_it_expected_through_json_form_and_query() {
    let json = |body: &str| refused::<Json<LogIn>>("application/json", body);
    for body in [
        r#"{"password":987654321}"#,
        r#"{"password":987654321.5}"#,
        r#"{"nested":{"password":987654321}}"#,
        r#"{"secret":987654321}"#,
        r#"{"secret":"a\", expected hunter2"}"#,
        r#"{"token":"hunter2"}"#,
        r#"{"api_key":[1,987654321]}"#,
    ] {
        check(|| json(body), "expected");
    }
    let [line, _] = texts(|| Error::new(json(r#"{"age":987654321}"#)));
    assert!(line.contains(NUMBER), "{line}");

    let form = "application/x-www-form-urlencoded";
    for pairs in ["token=hunter2", "api_key=hunter2"] {
        check(|| refused::<Form<LogIn>>(form, pairs), "expected");
        check(
            || Query::<LogIn>::try_from_uri(&format!("/?{pairs}").parse().unwrap()).unwrap_err(),
            "expected",
        );
    }
}

fn with_cookies() -> HeaderMap {
    let headers = [
        ("cookie", "theme=dark; session=hunter2"),
        ("host", "db7"),
        ("cookie", "other=hunter2"),
        ("set-cookie", "session=\"hunter2\"; HttpOnly"),
    ];
    let parse = |(name, value): (&str, &str)| (name.parse().unwrap(), value.parse().unwrap());
    headers.into_iter().map(parse).collect()
}

#[test]
fn headers_and_jars_lose_their_cookies() {
    check_debug(&with_cookies(), "db7");
    let jar = CookieJar::from_headers(&with_cookies()).add(Cookie::new("fresh", MARKER));
    check_debug(&jar, "fresh");
    check_debug(&with_cookies().typed_get::<headers::Cookie>(), "Cookie");

    let handler = service_fn(async |request: Request<()>| {
        let cookies =
            tower_cookies::Cookies::from_request_parts(&mut request.into_parts().0, &()).await;
        let cookies = cookies.unwrap();
        check_debug(&cookies, "headers");
        assert_eq!(cookies.list().len(), 3);
        check_debug(&cookies, "jar");
        Ok::<_, Error>(().into_response())
    });
    let mut request = Request::new(());
    *request.headers_mut() = with_cookies();
    let service = tower_cookies::CookieManagerLayer::new().layer(handler);
    service.oneshot(request).now_or_never().unwrap().unwrap();
}

#[test]
fn the_reason_of_an_expect_stays() {
    let parse =
        || serde_json::from_str::<u8>(std::hint::black_box("")).expect("failed to parse the token");
    for text in texts(|| parse().to_string()) {
        assert!(text.contains("EOF while parsing a value"), "{text}");
    }
}

#[test]
fn a_field_that_must_match_loses_its_values_under_every_rule_and_any_code() {
    #[derive(Validate)]
    struct Change {
        #[validate(length(min = 8))]
        name: String,
        new: String,
        #[validate(
            length(min = 80),
            must_match(other = "new", code = "mismatch"),
            contains(pattern = "!")
        )]
        again: String,
    }
    let invalid = || {
        let (name, new, again) = ("ann".into(), NUMBER.into(), format!("a: Field( {MARKER}"));
        Change { name, new, again }.validate().unwrap_err()
    };
    for kept in ["ann", "mismatch", "contains"].repeat(8) {
        check(invalid, kept);
        let json = || (StatusCode::INTERNAL_SERVER_ERROR, Json(invalid()));
        texts(json).iter().for_each(|text| assert_clean(text, kept));
    }
}

#[test]
fn the_typed_authorization_headers_lose_their_credentials() {
    let basic = headers::Authorization::basic("ann", MARKER);
    check_debug(&basic, "Basic");
    check_debug(&basic.0, "Basic");
    check_debug(&headers::Authorization::bearer(MARKER).unwrap(), "Bearer");
}

#[test]
fn a_command_loses_the_values_of_its_secret_flags() {
    let mut command = std::process::Command::new("backup");
    command.args(["--password", MARKER, "--api-key", &format!("a \" {MARKER}")]);
    command.args([&format!("--token={MARKER}"), "--host", "db7"]);
    check_debug(command.env_remove("PAGER"), "db7");
}

#[test]
fn a_path_parameter_with_a_secrets_name_loses_its_value() {
    use axum::extract::{Path, rejection::PathRejection};

    #[derive(Debug, Deserialize)]
    #[allow(dead_code)]
    struct Reset {
        token: u32,
    }
    let rejection = || {
        let (send, received) = std::sync::mpsc::channel();
        let handler = async move |path: Result<Path<Reset>, PathRejection>| {
            send.send(path.unwrap_err()).unwrap();
        };
        let router = axum::Router::new().route("/{token}", axum::routing::get(handler));
        let request = Request::get(format!("/a%60{MARKER}")).body(Body::empty());
        router.oneshot(request.unwrap()).now_or_never();
        received.recv().unwrap()
    };
    check(rejection, "u32");
}
