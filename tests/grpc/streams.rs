//! `wrap_errors()` on a response stream.

use fixtures::log::Log;
use fixtures::rpc::{Kind, Probe, Text, Texts};
use fixtures::{DbError, blow_up};
use futures::{StreamExt, TryStreamExt, stream};
use tonic::{Request, Response, Status, Streaming};
use wrap_error::testing::Recorder;
use wrap_error::{Error, Frame, WrapStream};

use crate::{MOUNTS, assert_internal, recorded};

/// Streams texts that are all ready at once, so tonic still holds them when one fails.
struct Eager(Recorder);

fn answer(word: &str) -> Result<Text, DbError> {
    match word {
        "error" => Err(DbError),
        "panic" => blow_up(),
        word => Ok(word.into()),
    }
}

#[tonic::async_trait]
impl Probe for Eager {
    type DownloadStream = Texts;
    type ChatStream = Texts;

    async fn download(&self, request: Request<Text>) -> Result<Response<Texts>, Status> {
        let texts = stream::iter(request.get_ref().words()).map(|word| answer(&word));
        Ok(Response::new(
            texts
                .wrap_errors_with(self.0.callback())
                .map_err(Status::from)
                .boxed(),
        ))
    }

    /// Makes its status in another task.
    async fn chat(&self, _: Request<Streaming<Text>>) -> Result<Response<Texts>, Status> {
        let status = tokio::spawn(async { Status::from(Error::new(DbError)) })
            .await
            .unwrap();
        Ok(Response::new(stream::iter([Err(status)]).boxed()))
    }

    async fn unary(&self, _: Request<Text>) -> Result<Response<Text>, Status> {
        Err(Status::unimplemented(""))
    }

    async fn upload(&self, _: Request<Streaming<Text>>) -> Result<Response<Text>, Status> {
        Err(Status::unimplemented(""))
    }
}

#[tokio::test]
async fn no_item_is_lost_and_both_callbacks_get_the_cause() {
    for mount in MOUNTS {
        for last in ["error", "panic"] {
            let (log, (layer, outer), inner) = (Log::start(), recorded(), Recorder::new());
            let channel = mount.serve(layer, Eager(inner.clone())).await;
            let outcome = Kind::Download.call(&channel, &["a", "b", last]).await;

            assert_eq!(outcome.items, ["a", "b"]);
            for error in [inner.single(), outer.single()] {
                assert_internal(outcome.status.as_ref().unwrap(), &error);
                assert_eq!(error.find::<DbError>().is_some(), last == "error");
                assert_eq!(error.is_panic(), last == "panic");
            }
            let error = outer.single();
            let frames: Vec<_> = error.frames().map(Frame::operation).collect();
            assert_eq!(frames, ["stream", "probe.Probe/Download"]);
            log.single();
        }
    }
}

#[tokio::test]
async fn a_status_made_in_another_task_keeps_its_id_and_its_cause() {
    let (layer, recorder) = recorded();
    let channel = MOUNTS[0].serve(layer, Eager(Recorder::new())).await;
    assert_internal(
        &Kind::Chat.failure(&channel, &["a"]).await,
        &recorder.single(),
    );
    assert_eq!(recorder.single().find(), Some(&DbError));
}
