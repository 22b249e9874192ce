//! The codes that count towards a fingerprint. `.ci/databases` has those of sqlx's servers.

use axum::extract::Path;
use axum::http::StatusCode;
use axum::routing::get;
use wrap_error::Error;

#[derive(Debug, thiserror::Error)]
#[error(transparent)]
struct Upstream(reqwest::Error);

#[tokio::test]
async fn reqwests_status_counts_and_its_url_does_not() {
    let answer = async |Path(status)| StatusCode::from_u16(status).unwrap();
    let address = fixtures::web::serve(axum::Router::new().route("/{status}", get(answer))).await;
    let client = reqwest::Client::builder().no_proxy().build().unwrap();
    let ways: [fn(reqwest::Error) -> Error; 2] = [|e| Error::new(e), |e| Error::new(Upstream(e))];
    for wrap in ways {
        let mut seen = Vec::new();
        for path in ["503", "503?page=2", "404"] {
            let reply = client.get(format!("http://{address}/{path}")).send().await;
            seen.push(wrap(reply.unwrap().error_for_status().unwrap_err()).fingerprint());
        }
        assert_eq!(seen[0], seen[1]);
        assert_ne!(seen[0].to_string()[..8], seen[2].to_string()[..8]);
    }
}
