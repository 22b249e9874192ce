#![cfg(feature = "testing")]

use futures::executor::block_on;
use futures::{FutureExt, join};
use wrap_error::Error;
use wrap_error::testing::Recorder;

#[test]
#[should_panic = "expected 1 error, but saw 2\n  operation failed: one\n  operation failed: two"]
fn single_lists_what_it_saw() {
    let recorder = Recorder::new();
    recorder.callback()(&Error::new("one"));
    recorder.clone().callback()(&Error::new("two"));
    drop(recorder.single());
}

#[test]
fn wait_for_needs_no_runtime_and_wakes_every_waiter() {
    let recorder = Recorder::new();
    assert!(recorder.wait_for(1).now_or_never().is_none());

    let callback = recorder.callback();
    let record = async {
        std::thread::spawn(move || (0..2).for_each(|_| callback(&Error::new("x"))));
    };
    let (one, two, ()) =
        block_on(async { join!(recorder.wait_for(1), recorder.wait_for(2), record) });
    assert!(!one.is_empty() && two.len() == 2);
}
