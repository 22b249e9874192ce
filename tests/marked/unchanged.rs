//! A marked function does what it did, and a success costs it nothing.

use std::future::ready;
use std::panic::{AssertUnwindSafe, catch_unwind};

use axum::extract::Path;
use axum::response::IntoResponse;
use fixtures::blow_up;
use fixtures::log::Log;
use futures::FutureExt;
use tower::{Layer, ServiceExt, service_fn};
use wrap_error::testing::Recorder;
use wrap_error::{WrapErrorLayer, wrap_error};

use crate::{Foreign, check, event, fail};

#[test]
fn outside_a_layer_it_is_keep_and_takes_the_other_options() {
    #[wrap_error(seen.callback(), note = true, keep = true, name = "load", context = 7_u8)]
    fn load(seen: &Recorder) -> Result<(), Foreign> {
        fail("full").map_err(|_| Foreign::NotFound)
    }
    let (log, seen) = (Log::start(), Recorder::new());
    assert_eq!(load(&seen), Err(Foreign::NotFound));
    let error = seen.single();
    assert_eq!(format!("{error:#}"), "load failed: not found");
    assert!(error.context() == Some(&7_u8) && log.text().is_empty());
}

#[tokio::test]
async fn a_panic_goes_on_unwinding_even_if_the_error_could_hold_it() {
    #[wrap_error(note = true)]
    fn work() -> anyhow::Result<()> {
        blow_up()
    }
    #[wrap_error(note = true)]
    async fn handler() -> Result<(), Foreign> {
        work().map_err(|_| Foreign::NotFound)
    }
    let payload = catch_unwind(AssertUnwindSafe(work)).unwrap_err();
    assert_eq!(payload.downcast_ref(), Some(&fixtures::MARKER));
    assert_eq!(event(handler, 0).await["error.type"], "panic");
}

#[test]
fn a_success_allocates_nothing() {
    #[wrap_error(note = true)]
    fn helper(text: &str) -> anyhow::Result<u8> {
        anyhow::ensure!(!text.is_empty());
        Ok(text.parse()?)
    }
    #[wrap_error(note = true)]
    async fn handler(text: &str) -> Result<u8, Foreign> {
        let first = ready(helper(text)).await.map_err(|_| Foreign::Internal)?;
        first
            .checked_add(helper(text).unwrap_or(0))
            .ok_or(Foreign::NotFound)
    }
    let service = WrapErrorLayer::new().layer(service_fn(handler));
    let memory = allocation_counter::measure(|| {
        assert_eq!(service.oneshot("7").now_or_never().unwrap().unwrap(), 14);
    });
    assert_eq!(memory.count_total, 0);
}

#[cfg(target_pointer_width = "64")]
#[test]
fn the_futures_of_the_other_modes_keep_their_sizes() {
    macro_rules! size {
        ($($options:tt)*) => {{
            #[wrap_error($($options)*)]
            async fn load(text: &str) -> anyhow::Result<u8> {
                anyhow::ensure!(!text.is_empty());
                Ok(ready(text).await.parse::<u8>()?)
            }
            size_of_val(&load("")) - if cfg!(feature = "spantrace") { 8 } else { 0 }
        }};
    }
    assert_eq!(
        [size!(), size!(keep = true), size!(note = true)],
        [136, 160, 160]
    );
}

#[tokio::test]
async fn it_goes_above_or_below_debug_handler() {
    #[axum::debug_handler]
    #[wrap_error(note = true)]
    async fn below(Path(_): Path<u8>) -> Result<impl IntoResponse, Foreign> {
        fail("full").map_err(|_| Foreign::Internal) // <below>
    }
    #[wrap_error(note = true)]
    #[axum::debug_handler]
    async fn above(Path(text): Path<String>) -> wrap_error::Result<()> {
        Ok(fail(&text)?) // <above>
    }
    check(below, &[("internal error: full", "below")]).await;
    check(above, &[("0", "above")]).await;
}
