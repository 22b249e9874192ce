//! The texts that real libraries print of their own secrets.

use fixtures::MARKER;
use fixtures::log::Log;
use url::Url;
use wrap_error::WrapErrorLayer;

/// Checks that the text has the secret, and that its event has only the host.
#[track_caller]
fn check(text: String, host: &str) {
    assert!(text.contains(MARKER), "{text}");
    // As it is, and as a string in another error's `Debug`.
    for text in [format!("Failed({text:?})"), text] {
        let log = Log::start();
        WrapErrorLayer::new().reporter().report(text);
        let logged = log.text();
        assert!(
            !logged.contains(MARKER) && logged.contains(host),
            "{logged}"
        );
    }
}

#[test]
fn a_url_in_each_format() {
    let urls = [
        "postgres://app:hunter2@db7/shop",
        "redis://:hunter2@db7",
        "https://hunter2@db7/shop.git",
        "https://hunter2:x-oauth-basic@db7/shop.git",
        "https://db7/v1?page=2&key=hunter2",
        "https://db7/back#access_token=hunter2",
    ];
    for url in urls.map(|url| Url::parse(url).unwrap()) {
        for text in [format!("{url}"), format!("{url:?}"), format!("{url:#?}")] {
            check(text, "db7");
        }
    }
}

#[tokio::test]
async fn reqwests_errors_and_its_request() {
    let refusing = axum::Router::new().fallback(axum::http::StatusCode::FORBIDDEN);
    let url = format!(
        "http://{}/v1?key={MARKER}",
        fixtures::web::serve(refusing).await
    );
    let client = reqwest::Client::builder().no_proxy().build().unwrap();
    let refused = client
        .get(&url)
        .send()
        .await
        .unwrap()
        .error_for_status()
        .unwrap_err();
    let unsent = client
        .get(url.replace("http", "ftp"))
        .send()
        .await
        .unwrap_err();
    for error in [refused, unsent] {
        check(format!("{error}"), "127.0.0.1");
        check(format!("{error:?}"), "127.0.0.1");
    }
    let request = client
        .get(&url)
        .header("authorization", format!("Bearer {MARKER}"));
    check(
        format!("{:?}", request.header("x-api-key", MARKER).build()),
        "127.0.0.1",
    );
}

#[test]
fn a_postgres_clients_options() {
    for password in [MARKER, "a \"hunter2\" \\", "p@/hunter2"] {
        let options = sqlx_postgres::PgConnectOptions::new_without_pgpass()
            .host("db7")
            .password(password);
        check(format!("{options:?}"), "db7");
        check(format!("{options:#?}"), "db7");
    }
}
