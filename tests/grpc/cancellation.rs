use std::time::Duration;

use fixtures::blow_up;
use fixtures::rpc::{self, Echo, Kind, ProbeClient, Text};
use futures::StreamExt;
use tonic::transport::Server;
use tonic::{Code, Request};
use wrap_error::Phase;
use wrap_error::testing::Recorder;

use crate::{MOUNTS, Mount, recorded};

const SHORT: Duration = Duration::from_millis(50);

async fn serve(mount: Mount, server: Server) -> (tonic::transport::Channel, Recorder) {
    let (layer, recorder) = recorded();
    let address = mount.serve_on(
        server,
        layer.report_cancelled(true),
        Echo::failing_with(blow_up),
    );
    (rpc::channel(address.await), recorder)
}

async fn assert_cancelled(recorder: &Recorder) {
    recorder.wait_for(1).await;
    let error = recorder.single();
    assert_eq!(
        (error.phase(), error.context()),
        (Phase::Cancelled, Some(&Code::Cancelled))
    );
}

#[tokio::test]
async fn the_servers_timeout_is_a_cancellation() {
    for mount in MOUNTS {
        let (channel, recorder) = serve(mount, Server::builder().timeout(SHORT)).await;
        assert_eq!(
            Kind::Unary.failure(&channel, &["hang"]).await.code(),
            Code::Cancelled
        );
        assert_cancelled(&recorder).await;
    }
}

#[tokio::test]
async fn a_clients_deadline_is_a_cancellation() {
    for mount in MOUNTS {
        let (channel, recorder) = serve(mount, Server::builder()).await;
        Kind::Unary.call(&channel, &["connect"]).await;
        let mut request = Request::new(Text::from("hang"));
        request.set_timeout(SHORT * 4);
        ProbeClient::new(channel).unary(request).await.unwrap_err();
        assert_cancelled(&recorder).await;
    }
}

#[tokio::test]
async fn a_disconnect_in_mid_stream_is_a_cancellation() {
    for mount in MOUNTS {
        for kind in [Kind::Download, Kind::Chat] {
            let (channel, recorder) = serve(mount, Server::builder()).await;
            let mut texts = kind.start(&channel, &["a", "hang"]).await.unwrap();
            texts.next().await.unwrap().unwrap();
            drop((texts, channel));
            assert_cancelled(&recorder).await;
        }
    }
}

#[tokio::test]
async fn a_finished_call_never_is() {
    for mount in MOUNTS {
        let (channel, recorder) = serve(mount, Server::builder()).await;
        for kind in [Kind::ALL, Kind::ALL].concat() {
            let outcome = kind.call(&channel, &["a", "b"]).await;
            assert!(outcome.status.is_none() && outcome.items.last().unwrap() == "b");
        }
        assert!(recorder.errors().is_empty());
    }
}
