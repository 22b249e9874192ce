//! `mask_server_errors`.

use fixtures::MARKER;
use fixtures::rpc::{Echo, Kind};
use tonic::{Code, Status};
use wrap_error::Error;

use crate::{fail_every_way, recorded, serve_nested};

fn leaky() -> Status {
    let mut status = Status::with_details(Code::Unavailable, MARKER, MARKER.into());
    status
        .metadata_mut()
        .insert("x-query", MARKER.parse().unwrap());
    status
}

#[tokio::test]
async fn a_status_that_blames_the_server_keeps_only_its_code() {
    for fail in [leaky, || Error::new(leaky()).into()] {
        for (status, error) in fail_every_way(|layer| layer, fail).await {
            assert!(status.code() == Code::Unavailable && status.details().is_empty());
            assert_eq!(
                status.message(),
                format!("unavailable (error id {})", error.id())
            );
            assert_eq!(error.find::<Status>().unwrap().message(), MARKER);
        }
    }
}

#[tokio::test]
async fn a_clients_fault_and_a_classify_result_stay() {
    let masking = fail_every_way(|layer| layer, || Status::not_found("meant"));
    let classifying = |layer: wrap_error::WrapErrorLayer<_>| {
        let layer: wrap_error::WrapErrorLayer<wrap_error::grpc::Grpc> = layer;
        layer.classify(|_| Some(Status::unavailable("meant")))
    };
    for (status, _) in [masking.await, fail_every_way(classifying, leaky).await].concat() {
        assert_eq!(status.message(), "meant");
    }
}

#[cfg(feature = "http")]
#[tokio::test]
async fn a_problem_stays_however_often_it_was_converted() {
    fn meant() -> Status {
        let problem = wrap_error::http::Problem::new(http::StatusCode::SERVICE_UNAVAILABLE);
        Error::from(problem.detail("back at noon")).into()
    }
    for fail in [meant, || Error::new(meant()).into()] {
        for (status, _) in fail_every_way(|layer| layer, fail).await {
            assert!(status.message().starts_with("back at noon"), "{status:?}");
        }
    }
}

#[tokio::test]
async fn an_outer_layer_masks_what_an_inner_one_passed_on_but_not_what_it_chose() {
    for kind in Kind::ALL {
        for chooses in [false, true] {
            let inner = recorded()
                .0
                .classify(move |_| chooses.then(|| Status::internal("meant")));
            let outer = recorded().0;
            let channel = serve_nested(outer, inner, Echo::failing_with(leaky)).await;
            let status = kind.failure(&channel, &["fail"]).await;
            assert!(!format!("{status:?}").contains(MARKER), "{status:?}");
            assert_eq!(status.message() == "meant", chooses);
        }
    }
}

#[tokio::test]
async fn the_metadata_that_is_about_the_call_stays() {
    const KEPT: [&str; 3] = [
        "grpc-retry-pushback-ms",
        "grpc-accept-encoding",
        "x-request-id",
    ];
    fn with_hints() -> Status {
        let mut status = leaky();
        for name in KEPT {
            status.metadata_mut().insert(name, 5000.into());
        }
        status
    }
    for fail in [with_hints, || Error::new(with_hints()).into()] {
        for (status, _) in fail_every_way(|layer| layer, fail).await {
            assert!(
                KEPT.iter()
                    .all(|name| status.metadata().contains_key(*name)),
                "{status:?}"
            );
        }
    }
}
