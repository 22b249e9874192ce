//! Random stacks of our wrappers and tower's, over a service that fails at a random point.

use std::time::Duration;

use axum::body::Body;
use fixtures::MARKER;
use fixtures::faulty::Faulty;
use fixtures::log::Log;
use futures::TryFutureExt;
use http::{Request, Response};
use http_body_util::BodyExt;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use tower::limit::ConcurrencyLimit;
use tower::load_shed::LoadShed;
use tower::timeout::Timeout;
use tower::util::BoxCloneService;
use tower::{BoxError, Layer, Service, ServiceExt};
use wrap_error::testing::Recorder;
use wrap_error::{Error, WrapErrorLayer, WrapFuture, wrap_error};

type Stack = BoxCloneService<Request<()>, Response<Body>, BoxError>;
type Call = <Stack as Service<Request<()>>>::Future;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Part {
    /// Our plain layer, and whether it reports cancellation.
    Plain(bool),
    /// The mode that answers, and whether it reports cancellation.
    Answering(bool),
    /// `wrap_error_with` on the response future.
    Future,
    Attribute,
    ConcurrencyLimit,
    LoadShed,
    Timeout,
    Anyhow,
}

#[derive(Clone, Debug)]
struct Case {
    point: Faulty,
    /// Innermost first. The last one answers.
    parts: Vec<Part>,
    grpc: bool,
    /// The caller drops the call before it polls it.
    abandoned: bool,
}

fn cases() -> impl Strategy<Value = Case> {
    let others = [Faulty::Never, Faulty::FutureHangs, Faulty::BodyHangs];
    let points = [&Faulty::BEFORE_RESPONSE[..], &Faulty::IN_BODY, &others].concat();
    let part = prop_oneof![
        any::<bool>().prop_map(Part::Plain),
        any::<bool>().prop_map(Part::Answering),
        select(vec![
            Part::Future,
            Part::Attribute,
            Part::ConcurrencyLimit,
            Part::LoadShed,
            Part::Timeout,
            Part::Anyhow
        ]),
    ];
    (
        select(points),
        vec(part, 0..7),
        any::<[bool; 2]>(),
        prop::bool::weighted(0.2),
    )
        .prop_map(|(point, mut parts, [grpc, watch], abandoned)| {
            parts.push(Part::Answering(watch));
            // Only a failure that comes later can be overtaken by the cancellation.
            let abandoned = abandoned && point.phase() != "ready" && point != Faulty::CallPanic;
            Case {
                point,
                parts,
                grpc,
                abandoned,
            }
        })
}

fn boxed<S, B>(service: S) -> Stack
where
    S: Service<Request<()>, Response = Response<B>, Error: Into<BoxError>, Future: Send>,
    S: Clone + Send + 'static,
    B: http_body::Body<Data = bytes::Bytes, Error: Into<BoxError>> + Send + 'static,
{
    service
        .map_response(|response| response.map(Body::new))
        .map_err(Into::into)
        .boxed_clone()
}

#[wrap_error(callback)]
async fn attributed(call: Call, callback: impl FnOnce(&Error)) -> Result<Response<Body>, BoxError> {
    Ok(call.await?)
}

fn with_context(error: BoxError) -> anyhow::Error {
    anyhow::Error::from_boxed(error).context("while testing")
}

impl Case {
    fn build(&self, recorders: &[Recorder]) -> Stack {
        self.parts
            .iter()
            .zip(recorders)
            .fold(boxed(self.point), |inner, (part, recorder)| {
                let (layer, callback) = (
                    WrapErrorLayer::with_callback(recorder.callback()),
                    recorder.callback(),
                );
                match *part {
                    Part::Plain(watch) => boxed(layer.report_cancelled(watch).layer(inner)),
                    Part::Answering(watch) if self.grpc => {
                        boxed(layer.report_cancelled(watch).grpc().layer(inner))
                    }
                    Part::Answering(watch) => {
                        boxed(layer.report_cancelled(watch).http().layer(inner))
                    }
                    Part::Future => boxed(inner.map_future(move |future: Call| {
                        future
                            .wrap_error_with(callback.clone())
                            .err_into::<BoxError>()
                    })),
                    Part::Attribute => {
                        boxed(inner.map_future(move |future| attributed(future, callback.clone())))
                    }
                    Part::ConcurrencyLimit => boxed(ConcurrencyLimit::new(inner, 1)),
                    Part::LoadShed => boxed(LoadShed::new(inner)),
                    Part::Timeout => boxed(Timeout::new(inner, Duration::from_secs(3600))),
                    Part::Anyhow => boxed(inner.map_err(with_context)),
                }
            })
    }

    /// Makes one call, gives up if it hangs, and returns all that the client saw.
    async fn call(&self, mut stack: Stack) -> String {
        let mut seen = String::new();
        let exchange = async {
            let future = stack.ready().await.unwrap().call(Request::new(()));
            if self.abandoned {
                return;
            }
            let (head, mut body) = future.await.unwrap().into_parts();
            seen += &format!("{} {:?}", head.status, head.headers);
            while let Some(Ok(frame)) = body.frame().await {
                seen += &format!("{frame:?}");
            }
        };
        drop(tokio::time::timeout(Duration::from_secs(1), exchange).await);
        seen
    }

    /// For each part, whether the failure passes it in a form that it reports.
    fn expected(&self) -> Vec<bool> {
        // A future's wrapper sees a failure only once that comes out of the future. A layer of ours
        // puts a panic in `call` there.
        let mut point = self.point;
        let mut answered = false;
        let sees = |part: &Part| {
            let sees = match (*part, self.point.phase()) {
                (Part::Plain(watch) | Part::Answering(watch), _) if self.abandoned => watch,
                _ if self.abandoned || self.point == Faulty::Never => false,
                (Part::Answering(watch), "cancelled") => watch,
                (Part::Plain(watch), "cancelled") => watch && self.point == Faulty::FutureHangs,
                (Part::Answering(_), _) => true,
                (Part::Plain(_), "ready" | "call") => !answered,
                (Part::Future | Part::Attribute, "ready" | "call") => {
                    !answered && matches!(point, Faulty::FutureError | Faulty::FuturePanic)
                }
                _ => false,
            };
            answered |= matches!(part, Part::Answering(_));
            point = match (point, part) {
                (Faulty::CallPanic, Part::Plain(_)) => Faulty::FutureError,
                (Faulty::ReadyPanic, Part::Plain(_)) => Faulty::ReadyError,
                _ => point,
            };
            sees
        };
        self.parts.iter().map(sees).collect()
    }

    fn check(&self) {
        let log = Log::start();
        let recorders: Vec<_> = self.parts.iter().map(|_| Recorder::new()).collect();
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_time()
            .start_paused(true)
            .build();
        let seen = runtime
            .unwrap()
            .block_on(async { self.call(self.build(&recorders)).await });

        let counts: Vec<_> = recorders
            .iter()
            .map(|recorder| recorder.errors().len())
            .collect();
        assert_eq!(
            counts,
            self.expected()
                .into_iter()
                .map(usize::from)
                .collect::<Vec<_>>()
        );
        let errors: Vec<Error> = recorders.iter().flat_map(Recorder::errors).collect();
        // A request that is dropped unanswered is logged even if no callback hears of it.
        let answers = (self.parts.iter()).any(|part| matches!(part, Part::Answering(_)));
        let is_dropped = answers && (self.abandoned || self.point == Faulty::FutureHangs);
        assert_eq!(
            log.events().len(),
            usize::from(is_dropped || !errors.is_empty())
        );
        for error in errors {
            assert_eq!(log.single()["error.id"], error.id().to_string());
        }
        assert!(!seen.contains(MARKER), "{seen}");
    }
}

proptest! {
    #![proptest_config(crate::config())]

    #[test]
    fn each_wrapper_reports_what_passes_it_once_and_nothing_leaks(case in cases()) {
        // The first run also fills what threads and libraries keep for good.
        case.check();
        prop_assert_eq!(allocation_counter::measure(|| case.check()).bytes_current, 0);
    }
}
