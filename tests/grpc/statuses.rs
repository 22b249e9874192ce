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

#[tokio::test]
async fn a_message_that_is_cut_is_cut_alike_in_rich_details() {
    for text in ["a b ".repeat(700), "🦀".repeat(30_000), "x".repeat(4000)] {
        let details = ErrorDetails::with_bad_request_violation("name", "is long");
        for status in received(Status::with_error_details(
            Code::InvalidArgument,
            &text,
            details,
        ))
        .await
        {
            let copy: tonic_types::Status = prost::Message::decode(status.details()).unwrap();
            assert_eq!(copy.message, status.message());
            assert!(text.starts_with(status.message()) && status.message().len() > 1000);
            assert!(status.get_details_bad_request().is_some());
        }
    }
}

#[tokio::test]
async fn a_status_fits_a_client_that_allows_less_or_more() {
    use fixtures::rpc::{Echo, Kind};

    for (limit, at_least) in [(1024, 600), (64 * 1024, 60_000)] {
        for kind in Kind::ALL {
            let layer = crate::recorded().0.max_status_size(limit);
            let echo = Echo::failing_with(|| Status::aborted("x".repeat(99_000)));
            let address = crate::Mount::Server
                .serve_on(tonic::transport::Server::builder(), layer, echo)
                .await;
            let channel = tonic::transport::Endpoint::from_shared(format!("http://{address}"))
                .unwrap()
                .http2_max_header_list_size(limit.try_into().unwrap())
                .connect_lazy();
            let status = kind.failure(&channel, &["fail"]).await;
            assert_eq!(status.code(), Code::Aborted, "{limit} {kind:?}");
            assert!((at_least..limit).contains(&status.message().len()));
        }
    }
}

#[tokio::test]
async fn a_size_too_small_for_a_code_and_an_id_is_raised() {
    for (status, error) in fail_every_way(|layer| layer.max_status_size(0), fixtures::blow_up).await
    {
        crate::assert_internal(&status, &error);
    }
}
