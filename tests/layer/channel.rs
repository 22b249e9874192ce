use fixtures::faulty::Faulty;
use fixtures::process::alone;
use futures::{FutureExt, StreamExt};
use tower::Layer;
use wrap_error::{Error, WrapErrorLayer, channel};

use crate::failure;

#[tokio::test]
async fn errors_arrive_in_order_and_the_stream_ends_with_the_layer() {
    let (callback, errors) = channel(8);
    let consumer = tokio::spawn(errors.map(|error| error.id()).collect::<Vec<_>>());
    let layer = WrapErrorLayer::with_callback(callback);
    let mut sent = Vec::new();
    for point in Faulty::BEFORE_RESPONSE {
        sent.push(failure(layer.layer(point)).await.id());
    }
    drop(layer);
    assert_eq!(consumer.await.unwrap(), sent);
}

#[test]
fn clones_of_the_callback_add_no_room_and_reading_makes_some() {
    for capacity in [1, 3] {
        let (callback, mut errors) = channel(capacity);
        let clones = vec![callback; 10];
        for round in 1..=2 {
            clones
                .iter()
                .for_each(|callback| callback(&Error::new("x")));
            assert_eq!(errors.dropped(), round * (10 - capacity as u64));
            assert_eq!(
                std::iter::from_fn(|| errors.next().now_or_never()).count(),
                capacity
            );
        }
    }
}

#[test]
fn a_consumer_that_never_reads_costs_a_fixed_amount() {
    alone(false, || {
        let (callback, errors) = channel(16);
        let flood = || (0..100_000).for_each(|_| callback(&Error::new("x")));
        flood();
        assert_eq!(allocation_counter::measure(flood).bytes_current, 0);
        assert_eq!(errors.dropped(), 200_000 - 16);
    });
}

#[test]
fn a_consumer_that_is_gone_is_logged_once() {
    let log = fixtures::log::Log::start();
    let (callback, _) = channel(usize::MAX);
    (0..5).for_each(|_| callback(&Error::new("x")));
    assert!(
        log.single()["message"]
            .as_str()
            .unwrap()
            .contains("consumer is gone")
    );
}

#[tokio::test]
async fn each_start_of_an_overflow_is_logged_once() {
    let (log, (callback, mut errors)) = (fixtures::log::Log::start(), channel(2));
    for overflows in 1..3 {
        (0..5).for_each(|_| callback(&Error::new("x")));
        assert_eq!(log.events().len(), overflows);
        futures::StreamExt::next(&mut errors).await.unwrap();
    }
}

#[test]
#[should_panic = "needs a capacity of at least 1"]
fn no_capacity_is_refused() {
    drop(channel(0));
}
