//! `.grpc()`, with a real tonic server and client.

#![cfg(all(feature = "tonic", feature = "testing"))]

mod blame;
mod cancellation;
mod edges;
mod id_header;
mod masking;
mod mounting;
mod no_status;
#[cfg(feature = "http")]
mod problems;
mod raw;
mod sizes;
mod statuses;
mod streams;
mod trail;
mod uploads;

use std::net::SocketAddr;
use std::sync::Arc;

use fixtures::log::Log;
use fixtures::rpc::{self, Echo, Kind, OtherServer, Outcome, Probe, ProbeServer};
use fixtures::{DbError, MARKER, blow_up};
use tonic::transport::{Channel, Server};
use tonic::{Code, Status};
use tower::Layer;
use wrap_error::grpc::Grpc;
use wrap_error::http::RequestInfo;
use wrap_error::testing::Recorder;
use wrap_error::{Error, Phase, WrapErrorLayer};

fn recorded() -> (WrapErrorLayer<Grpc>, Recorder) {
    let recorder = Recorder::new();
    (
        WrapErrorLayer::with_callback(recorder.callback()).grpc(),
        recorder,
    )
}

#[derive(Clone, Copy, Debug)]
enum Mount {
    Server,
    /// Around `Probe`, but not `Other`.
    Service,
}

const MOUNTS: [Mount; 2] = [Mount::Server, Mount::Service];

impl Mount {
    async fn serve_on(
        self,
        mut server: Server,
        layer: WrapErrorLayer<Grpc>,
        probe: impl Probe,
    ) -> SocketAddr {
        let (incoming, address) = rpc::listen().await;
        let probe = ProbeServer::new(probe);
        let other = OtherServer::new(Echo::failing_with(|| Status::internal("other")));
        match self {
            Self::Server => {
                let router = server.layer(layer).add_service(probe).add_service(other);
                tokio::spawn(router.serve_with_incoming(incoming));
            }
            Self::Service => {
                let router = server.add_service(layer.layer(probe)).add_service(other);
                tokio::spawn(router.serve_with_incoming(incoming));
            }
        }
        address
    }

    async fn serve(self, layer: WrapErrorLayer<Grpc>, probe: impl Probe) -> Channel {
        rpc::channel(self.serve_on(Server::builder(), layer, probe).await)
    }
}

/// Serves with one layer on the server, and another around the service.
async fn serve_nested(
    outer: WrapErrorLayer<Grpc>,
    inner: WrapErrorLayer<Grpc>,
    probe: impl Probe,
) -> Channel {
    let (incoming, address) = rpc::listen().await;
    let router = Server::builder()
        .layer(outer)
        .add_service(inner.layer(ProbeServer::new(probe)));
    tokio::spawn(router.serve_with_incoming(incoming));
    rpc::channel(address)
}

/// Fails each kind of call, mounted both ways, after two good texts, and checks what all have in
/// common. Returns what the client and the callback got.
async fn fail_every_way(
    configure: fn(WrapErrorLayer<Grpc>) -> WrapErrorLayer<Grpc>,
    fail: impl Fn() -> Status + Send + Sync + 'static,
) -> Vec<(Status, Error)> {
    let (echo, mut seen) = (Echo::failing_with(fail), Vec::new());
    for mount in MOUNTS {
        for kind in Kind::ALL {
            let (log, (layer, recorder)) = (Log::start(), recorded());
            let channel = mount
                .serve(
                    configure(layer.compact_logs(false)).report_cancelled(true),
                    echo.clone(),
                )
                .await;
            let Outcome { items, status } = kind.call(&channel, &["a", "b", "fail"]).await;
            let (status, error, event) = (status.unwrap(), recorder.single(), log.single());

            let streamed = kind.streams_back();
            assert_eq!(
                items,
                if streamed { &["a", "b"][..] } else { &[] },
                "{mount:?} {kind:?}"
            );
            assert_eq!(
                error.phase(),
                if streamed { Phase::Stream } else { Phase::Call }
            );
            assert_eq!(error.operation(), format!("probe.Probe/{kind:?}"));
            assert_eq!(error.context(), Some(&status.code()));
            assert_eq!(
                error.context::<RequestInfo>().unwrap().path()[1..],
                event["rpc.method"]
            );
            assert_eq!(event["error.id"], error.id().to_string());
            assert_eq!(
                event["level"],
                if error.is_client_fault() {
                    "WARN"
                } else {
                    "ERROR"
                }
            );
            assert!(!format!("{status:?}").contains(MARKER), "{status:?}");
            assert!(kind.call(&channel, &["again"]).await.status.is_none());
            seen.push((status, error));
        }
    }
    seen
}

#[track_caller]
fn assert_internal(status: &Status, error: &Error) {
    assert_eq!(status.code(), Code::Internal, "{status:?}");
    assert_eq!(
        status.message(),
        format!("internal error (error id {})", error.id())
    );
    assert!(!error.is_client_fault());
}

#[tokio::test]
async fn a_panic_is_internal_with_the_error_id() {
    for (status, error) in fail_every_way(|layer| layer, blow_up).await {
        assert_internal(&status, &error);
        assert!(error.is_panic());
    }
}

#[tokio::test]
async fn an_error_is_internal_and_reaches_the_callback_with_its_type() {
    for (status, error) in fail_every_way(|layer| layer, || Error::new(DbError).into()).await {
        assert_internal(&status, &error);
        assert_eq!(format!("{error:#}"), format!("{error}: {DbError}"));
        assert_eq!((error.find(), error.frames().len()), (Some(&DbError), 2));
    }
}

#[tokio::test]
async fn elapsed_and_overloaded_have_their_codes() {
    use tower::load_shed::error::Overloaded;
    use tower::timeout::error::Elapsed;

    for (status, error) in fail_every_way(|layer| layer, || Error::new(Elapsed::new()).into()).await
    {
        assert_eq!(
            (status.code(), error.is_client_fault()),
            (Code::DeadlineExceeded, false)
        );
    }
    let shed: [fn() -> Status; 2] = [
        || Error::new(Overloaded::new()).into(),
        || Error::new(Status::from(Error::new(Overloaded::new()))).into(),
    ];
    for fail in shed {
        for (status, error) in fail_every_way(|layer| layer, fail).await {
            assert_eq!(
                (status.code(), error.is_client_fault()),
                (Code::ResourceExhausted, false)
            );
        }
    }
    for (_, error) in fail_every_way(|layer| layer, || Status::resource_exhausted("quota")).await {
        assert!(error.is_client_fault());
    }
}

#[tokio::test]
async fn a_status_passes_whole_and_its_source_stays_behind() {
    fn own() -> Status {
        let mut status = Status::with_details(Code::NotFound, "no order", "details".into());
        status
            .metadata_mut()
            .insert("x-hint", "retry".parse().unwrap());
        status.set_source(Arc::new(DbError));
        status
    }
    let direct = fail_every_way(|layer| layer, own).await;
    let wrapped = fail_every_way(|layer| layer, || Error::new(own()).into()).await;
    let cases = direct
        .iter()
        .map(|case| (case, false))
        .chain(wrapped.iter().map(|case| (case, true)));
    for ((status, error), wrapped) in cases {
        for status in [status, error.find().unwrap()] {
            assert_eq!(
                (status.code(), status.message()),
                (Code::NotFound, "no order")
            );
            assert_eq!(status.details(), b"details");
            assert_eq!(status.metadata().get("x-hint").unwrap(), "retry");
        }
        // tonic drops the source of a stream's status, unless that has passed through an `Error`.
        assert_eq!(
            error.find::<DbError>().is_some(),
            wrapped || error.phase() == Phase::Call
        );
        assert!(error.is_client_fault());
    }
}

#[tokio::test]
async fn an_upstreams_status_under_another_error_is_internal() {
    let fail =
        || Error::new(anyhow::Error::new(Status::not_found(MARKER)).context("calling")).into();
    for (status, error) in fail_every_way(|layer| layer, fail).await {
        assert_internal(&status, &error);
        assert_eq!(error.find::<Status>().unwrap().code(), Code::NotFound);
    }
}

#[tokio::test]
async fn classify_goes_ahead_of_the_defaults_and_leaves_nothing_of_them() {
    fn own() -> Status {
        let mut status = Status::with_details(Code::Unknown, MARKER, MARKER.into());
        status
            .metadata_mut()
            .insert("x-secret", MARKER.parse().unwrap());
        status
    }
    let failures: [fn() -> Status; 3] = [own, blow_up, || Error::new(DbError).into()];
    for fail in failures {
        let classify = |layer: WrapErrorLayer<Grpc>| layer.classify(|_| Some(Status::aborted("")));
        for (status, error) in fail_every_way(classify, fail).await {
            assert_eq!((status.code(), status.message()), (Code::Aborted, ""));
            assert!(status.details().is_empty() && error.is_client_fault());
        }
    }
}

#[tokio::test]
async fn a_failure_is_never_answered_with_ok() {
    let classify = |layer: WrapErrorLayer<Grpc>| layer.classify(|_| Some(Status::ok("")));
    for (status, error) in fail_every_way(classify, || Error::new(Status::ok("")).into()).await {
        assert_internal(&status, &error);
    }
}

#[tokio::test]
async fn a_classify_that_panics_leaves_the_default() {
    let (log, (layer, recorder)) = (Log::start(), recorded());
    let channel = Mount::Server
        .serve(layer.classify(|_| blow_up()), Echo::failing_with(blow_up))
        .await;
    assert_internal(
        &Kind::Unary.failure(&channel, &["fail"]).await,
        &recorder.single(),
    );
    assert_eq!(log.contained(), ["the classify hook"]);
    assert_eq!(log.events()[1]["error.type"], "panic");
}
