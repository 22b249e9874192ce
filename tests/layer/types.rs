//! What must compile.

use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

use fixtures::DbError;
use fixtures::faulty::Faulty;
use futures::FutureExt;
use tower::util::BoxCloneService;
use tower::{BoxError, Layer, Service, ServiceBuilder, ServiceExt, service_fn};
use wrap_error::{ResponseFuture, WrapError, WrapErrorLayer};

use crate::{failure, recorded};

#[tokio::test]
async fn both_constructors_give_one_type_and_clones_share_the_callback() {
    struct NotClone(std::sync::mpsc::Sender<String>);

    for on in [false, true] {
        let (sender, receiver) = std::sync::mpsc::channel();
        let sink = NotClone(sender);
        let layer: WrapErrorLayer = if on {
            WrapErrorLayer::with_callback(move |e| {
                let NotClone(sender) = &sink;
                sender.send(e.to_string()).unwrap();
            })
        } else {
            WrapErrorLayer::new()
        };
        for layer in [layer.clone(), layer] {
            failure(layer.layer(Faulty::FutureError)).await;
        }
        assert_eq!(receiver.try_iter().count(), if on { 2 } else { 0 });
    }
}

#[tokio::test]
async fn the_service_and_its_future_have_names_and_accessors() {
    let mut service: WrapError<Faulty> = WrapErrorLayer::new().name("x").layer(Faulty::Never);
    assert_eq!(*service.get_ref(), Faulty::Never);
    *service.get_mut() = Faulty::FutureError;
    let future: ResponseFuture<_> = service.call(());
    assert!(future.await.is_err());
    assert!(format!("{service:?}").starts_with("WrapError { inner: FutureError"));
    assert_eq!(service.into_inner(), Faulty::FutureError);
}

#[tokio::test]
async fn the_service_is_send_sync_and_clone_whatever_the_request() {
    fn shareable<S: Send + Sync + Clone + 'static>(service: S) -> S {
        service
    }
    let layer = WrapErrorLayer::new().context(|request: &Rc<u8>| **request);
    let error = shareable(layer.layer(Faulty::FutureError))
        .oneshot(Rc::new(3))
        .await
        .err()
        .unwrap();
    assert_eq!(error.context::<u8>(), Some(&3));
}

#[tokio::test]
async fn a_box_error_service_runs_in_a_spawned_task_with_a_body_that_is_not_sync() {
    type Request = http::Request<Cell<u8>>;

    let (layer, recorder) = recorded();
    let task = tokio::spawn(async move {
        let inner = service_fn(|_: Request| async { Err::<(), BoxError>(DbError.into()) });
        let mut service = layer.layer(inner);
        service
            .ready()
            .await
            .unwrap()
            .call(Request::default())
            .await
            .unwrap_err();

        // rustc can't prove a bare `oneshot` of these two `Send`, under tower's `Timeout` either.
        service
            .oneshot(Request::default())
            .boxed()
            .await
            .unwrap_err();
        let boxed: BoxCloneService<Request, (), BoxError> = BoxCloneService::new(inner);
        tokio::spawn(layer.layer(boxed).oneshot(Request::default()))
            .await
            .unwrap()
            .unwrap_err();

        let stack = ServiceBuilder::new()
            .layer(layer)
            .timeout(Duration::from_secs(9));
        stack
            .service(Faulty::FutureError)
            .oneshot(Request::default())
            .await
            .err()
            .unwrap();
    });
    task.await.unwrap();
    assert_eq!(recorder.errors().len(), 4);
}

#[test]
fn the_future_adds_a_few_words() {
    type Inner = <Faulty as Service<()>>::Future;
    assert!(size_of::<ResponseFuture<Inner>>() <= size_of::<Inner>() + 7 * size_of::<usize>());
}

#[cfg(feature = "load")]
#[test]
fn load_is_forwarded() {
    use tower::load::{Constant, Load};
    assert_eq!(
        WrapErrorLayer::new()
            .layer(Constant::new(Faulty::Never, 7))
            .load(),
        7
    );
}

#[test]
fn the_hooks_are_dropped_with_the_last_copy_of_the_layer() {
    let state = std::sync::Arc::new(());
    let [a, b, c] = [(); 3].map(|()| state.clone());
    let layer = WrapErrorLayer::with_callback(move |_| _ = &a)
        .context(move |(): &()| b.clone())
        .redact(move |text| format!("{text}{c:?}"))
        .name("named");
    let (service, reporter) = (layer.layer(Faulty::Never), layer.reporter());
    drop((layer, service));
    assert_eq!(std::sync::Arc::strong_count(&state), 4);
    drop(reporter);
    assert_eq!(std::sync::Arc::strong_count(&state), 1);
}
