//! Awkward and oversized statuses.

use tonic::{Code, Status};
use tonic_types::{ErrorDetails, StatusExt};

use crate::fail_every_way;

async fn received(status: Status) -> Vec<Status> {
    let code = status.code();
    let seen = fail_every_way(|layer| layer, move || status.clone()).await;
    assert!(seen.iter().all(|(status, _)| status.code() == code));
    seen.into_iter().map(|(status, _)| status).collect()
}

#[tokio::test]
async fn an_awkward_message_arrives_exactly() {
    const TEXT: &str = " 100% of %41\nnaïve 日本語 🦀 ";
    for (status, error) in fail_every_way(|layer| layer, || Status::aborted(TEXT)).await {
        assert_eq!(status.message(), TEXT);
        assert_eq!(error.find::<Status>().unwrap().message(), TEXT);
    }
}

#[tokio::test]
async fn an_oversized_message_is_cut_for_the_client_and_whole_for_the_callback() {
    for (unit, at_least) in [("x", 7000), ("🦀", 2400), ("a%", 3500)] {
        let text = unit.repeat(120_000);
        let sent = Status::failed_precondition(&text);
        for (status, error) in fail_every_way(|layer| layer, move || sent.clone()).await {
            assert_eq!(status.code(), Code::FailedPrecondition);
            assert!(text.starts_with(status.message()));
            assert!((at_least..8192).contains(&status.message().len()));
            assert_eq!(error.find::<Status>().unwrap().message(), text);
        }
    }
}

#[tokio::test]
async fn oversized_details_or_metadata_go_and_the_rest_stays() {
    let status = |details: usize, metadata: usize| {
        let mut status = Status::with_details(Code::OutOfRange, "kept", vec![7; details].into());
        status
            .metadata_mut()
            .insert("x-big", "m".repeat(metadata).parse().unwrap());
        status
            .metadata_mut()
            .insert("x-small", "s".parse().unwrap());
        status
    };
    for (details, metadata) in [(50_000, 10), (10, 50_000)] {
        for status in received(status(details, metadata)).await {
            assert!(status.message() == "kept" && status.metadata().contains_key("x-small"));
            assert_eq!(status.details().len(), if details == 10 { 10 } else { 0 });
            assert_eq!(status.metadata().contains_key("x-big"), metadata == 10);
        }
    }
}

#[tokio::test]
async fn rich_details_survive() {
    let details = ErrorDetails::with_bad_request_violation("name", "is empty");
    for status in received(Status::with_error_details(
        Code::InvalidArgument,
        "bad",
        details,
    ))
    .await
    {
        let violations = status.get_details_bad_request().unwrap().field_violations;
        assert_eq!(
            (&*violations[0].field, &*violations[0].description),
            ("name", "is empty")
        );
    }
}
