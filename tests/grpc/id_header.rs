//! `error_id_header`, as metadata.

use fixtures::rpc::{Echo, Kind};
use fixtures::{DbError, blow_up};
use http::HeaderName;
use tonic::Status;
use tower::{Layer, ServiceExt, service_fn};
use wrap_error::Error;

use crate::{Mount, fail_every_way, recorded};

const NAME: HeaderName = HeaderName::from_static("x-error-id");

#[tokio::test]
async fn each_failed_status_has_the_id_and_a_success_has_none() {
    let failures: [fn() -> Status; 4] = [
        blow_up,
        || Error::new(DbError).into(),
        || Status::not_found("mine"),
        || Status::not_found("long ".repeat(9000)),
    ];
    for fail in failures {
        for (status, error) in fail_every_way(|layer| layer.error_id_header(NAME), fail).await {
            let ids = Vec::from_iter(status.metadata().as_ref().get_all(NAME));
            assert_eq!(ids, [&error.id().to_string()]);
        }
    }
    let layer = recorded().0.error_id_header(NAME);
    let channel = Mount::Server
        .serve(layer, Echo::failing_with(blow_up))
        .await;
    let reply = fixtures::rpc::ProbeClient::new(channel.clone())
        .unary(fixtures::rpc::Text::from("a"))
        .await;
    assert!(!reply.unwrap().metadata().contains_key(NAME.as_str()));
    assert!(Kind::Download.call(&channel, &["a"]).await.status.is_none());
}

#[tokio::test]
async fn it_counts_towards_the_size_and_is_never_trimmed() {
    for limit in [384, 1000, 8192] {
        let layer = recorded().0.error_id_header(NAME).max_status_size(limit);
        let failing = service_fn(async |_| {
            Err::<http::Response<String>, _>(Status::aborted("x".repeat(9000)))
        });
        let response = layer
            .layer(failing)
            .oneshot(http::Request::new(()))
            .await
            .unwrap();
        let sizes = response
            .headers()
            .iter()
            .map(|(name, value)| name.as_str().len() + value.len() + 32);
        assert!(sizes.sum::<usize>() <= limit - 128 && response.headers().contains_key(NAME));
    }
}
