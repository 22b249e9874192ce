//! The `detail` of a 4xx `Problem` is for its client alone.

use anyhow::Context;
use axum::response::{IntoResponse, Response};
use fixtures::log::{self, Log};
use futures::FutureExt;
use http::StatusCode;
use tower::{Layer, ServiceExt, service_fn};
use wrap_error::http::Problem;
use wrap_error::prelude::*;
use wrap_error::{Error, note_cause};

use crate::{ask, disk, failure, recorded};

const DETAIL: &str = "ann@shop.test has an account already";

fn taken() -> Problem {
    Problem::new(StatusCode::CONFLICT).detail(DETAIL)
}

#[derive(Debug, thiserror::Error)]
enum Own {
    #[error(transparent)]
    Transparent(Problem),
    #[error("refused: {0}")]
    Quoting(Problem),
}

#[derive(Debug)]
#[allow(dead_code)]
struct OnlyDebug(Problem);

#[tokio::test]
async fn no_event_has_it_wherever_the_problem_lies_and_the_answer_does() {
    macro_rules! noting {
        ($error:expr) => {
            || {
                note_cause!($error);
                (StatusCode::CONFLICT, DETAIL).into_response()
            }
        };
    }
    let ways: [fn() -> Response; 7] = [
        || taken().into_response(),
        || disk("unique").or_problem(taken()).into_response(),
        || disk("unique").context(taken()).wrap_error().into_response(),
        || {
            (
                StatusCode::CONFLICT,
                Error::new(Own::Quoting(taken())),
                DETAIL,
            )
                .into_response()
        },
        noting!(taken()),
        noting!(Own::Transparent(taken())),
        noting!(OnlyDebug(taken())),
    ];
    for answer in ways {
        let (reply, errors) = ask(async move || answer()).await;
        assert!(String::from_utf8_lossy(&reply.body).contains(DETAIL));
        let mut texts = vec![errors[0].redacted().to_string()];
        for is_compact in [true, false] {
            let layer = recorded().0.compact_logs(is_compact).http();
            let service = layer.layer(service_fn(async |_| Ok::<_, Error>(answer())));
            let call = service.oneshot(http::Request::new(()));
            texts.push(log::as_text(|| drop(call.now_or_never())));
        }
        for text in texts {
            assert!(text.contains("409") && !text.contains("ann@"), "{text}");
        }
    }
}

#[tokio::test]
async fn the_error_itself_keeps_it_and_a_5xxs_is_logged() {
    assert!(format!("{:#}", failure(async || taken()).await).ends_with(DETAIL));
    let log = Log::start();
    failure(async || Problem::new(StatusCode::BAD_GATEWAY).detail("db7 is away")).await;
    assert!(log.text().contains("502 Bad Gateway: db7 is away"));
}

#[cfg(feature = "tonic")]
#[tokio::test]
async fn nor_does_it_come_back_as_the_message_of_a_status() {
    use fixtures::rpc::{self, Echo, Kind, ProbeServer};
    use tonic::Status;

    let twice = || Status::from(Error::new(Status::from(Error::from(taken()))));
    let (log, layer) = (Log::start(), recorded().0.grpc());
    let service = layer.layer(ProbeServer::new(Echo::failing_with(twice)));
    let channel = rpc::channel(rpc::serve(tonic::service::Routes::new(service)).await);
    let status = Kind::Unary.failure(&channel, &["fail"]).await;
    assert!(status.message().starts_with(DETAIL));
    assert!(log.text().contains("409 Conflict") && !log.text().contains("ann@"));
}
