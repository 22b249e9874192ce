//! `into_error`, for a service that also fails with that type itself.

use std::sync::mpsc;
use std::time::Duration;

use fixtures::DbError;
use fixtures::log::Log;
use tower::{Layer, ServiceBuilder, service_fn};
use wrap_error::{Error, WrapErrorLayer};

use crate::{failure, recorded};

#[derive(Debug, thiserror::Error)]
enum Shop {
    #[error("no such order")]
    NotFound,
    #[error("saving order {0}")]
    Saving(u64, #[source] Error),
    #[error(transparent)]
    Wrapped(#[from] Error),
}

#[tokio::test]
async fn it_leaves_two_layers_and_a_box_as_it_came_and_is_logged_once() {
    let ways: [(fn() -> Shop, _); 3] = [
        (|| Shop::NotFound, "service failed: no such order"),
        (
            || Shop::Saving(7, Error::new("full")),
            "service failed: saving order 7: full",
        ),
        (|| Error::new("full").into(), "service failed: full"),
    ];
    for (make, message) in ways {
        let (log, (inner, first), (outer, second)) = (Log::start(), recorded(), recorded());
        let service = ServiceBuilder::new()
            .layer(outer.into_error::<Shop>())
            .timeout(Duration::from_secs(60))
            .layer(inner.into_error::<Shop>())
            .service_fn(async |()| Err::<(), _>(make()));
        let error = failure(service).await;
        assert_eq!(
            std::mem::discriminant(&error),
            std::mem::discriminant(&make())
        );
        if let Shop::Wrapped(error) = error {
            assert!(error.frames().len() == 3 && error.find::<Shop>().is_none());
        }
        assert_eq!(log.single()["exception.message"], message);
        assert!(first.single().id() == second.single().id() && second.single().was_reported());
        assert_eq!(second.single().redacted().to_string(), message);
    }
}

#[tokio::test]
async fn the_callback_finds_its_type_and_any_other_error_is_wrapped() {
    let (sender, found) = mpsc::channel();
    let callback = move |e: &Error| sender.send(e.find::<Shop>().is_some()).unwrap();
    let layer = WrapErrorLayer::with_callback(callback).into_error::<Shop>();
    failure(layer.layer(service_fn(async |()| Err::<(), _>(Shop::NotFound)))).await;
    let other = failure(layer.layer(service_fn(async |()| Err::<(), _>(DbError)))).await;
    assert!(matches!(other, Shop::Wrapped(error) if error.find() == Some(&DbError)));
    assert_eq!(Vec::from_iter(found.try_iter()), [true, false]);
}

#[cfg(feature = "macros")]
#[tokio::test]
async fn it_has_the_lines_of_the_functions_that_it_left() {
    const LINE: u32 = line!() + 3;
    #[wrap_error::wrap_error]
    fn find() -> Result<(), Shop> {
        Err(Shop::NotFound)
    }
    #[wrap_error::wrap_error]
    async fn order((): ()) -> Result<(), Shop> {
        find()?;
        Ok(())
    }
    let (log, (layer, recorder)) = (Log::start(), recorded());
    let error = failure(layer.into_error::<Shop>().layer(service_fn(order))).await;
    assert!(matches!(error, Shop::NotFound) && recorder.single().frames().len() == 3);
    assert_eq!(log.single()["code.line.number"], LINE);
    assert_eq!(
        log.single()["exception.message"],
        "service failed: no such order"
    );
}

#[tokio::test]
async fn a_recovered_error_with_no_text_hides_no_later_failure() {
    #[derive(Debug, thiserror::Error)]
    enum Silent {
        #[error("")]
        Miss,
        #[error(transparent)]
        Wrapped(#[from] Error),
    }
    let log = Log::start();
    let handler = service_fn(async |()| {
        let cache = WrapErrorLayer::new().into_error::<Silent>();
        failure(cache.layer(service_fn(async |()| Err::<(), _>(Silent::Miss)))).await;
        Err::<(), _>("the disk is full")
    });
    failure(WrapErrorLayer::new().layer(handler)).await;
    let messages: Vec<_> = log
        .events()
        .iter()
        .map(|event| event["message"].clone())
        .collect();
    assert_eq!(
        messages,
        ["service failed", "service failed: the disk is full"]
    );
}
