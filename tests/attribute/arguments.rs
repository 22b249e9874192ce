//! Arguments bind and drop as they do without the attribute.

use std::cell::RefCell;

use wrap_error::{Result, wrap_error};

thread_local! {
    static ORDER: RefCell<String> = const { RefCell::new(String::new()) };
}

struct Noisy(char);

impl Drop for Noisy {
    fn drop(&mut self) {
        ORDER.with_borrow_mut(|order| order.push(self.0));
    }
}

impl Noisy {
    fn touch(&self) {}
}

/// Makes a test that writes the function four times (sync and async, with and without the
/// attribute), and compares the order of drops. The body ends by dropping a `!`.
macro_rules! same_order {
    ($test:ident, $expected:literal, ($($parameters:tt)*), ($($argument:expr),*), { $($body:tt)* }) => {
        #[tokio::test]
        async fn $test() {
            fn plain($($parameters)*) -> Result<()> {
                let _local = Noisy('!');
                $($body)*
                Ok(())
            }
            #[wrap_error]
            fn wrapped($($parameters)*) -> Result<()> {
                let _local = Noisy('!');
                $($body)*
                Ok(())
            }
            async fn plain_async($($parameters)*) -> Result<()> {
                let _local = Noisy('!');
                tokio::task::yield_now().await;
                $($body)*
                Ok(())
            }
            #[wrap_error]
            async fn wrapped_async($($parameters)*) -> Result<()> {
                let _local = Noisy('!');
                tokio::task::yield_now().await;
                $($body)*
                Ok(())
            }
            plain($($argument),*).unwrap();
            assert_eq!(ORDER.take(), $expected);
            wrapped($($argument),*).unwrap();
            assert_eq!(ORDER.take(), $expected);
            plain_async($($argument),*).await.unwrap();
            assert_eq!(ORDER.take(), $expected);
            wrapped_async($($argument),*).await.unwrap();
            assert_eq!(ORDER.take(), $expected);
        }
    };
}

same_order!(a_guard_passed_as_underscore_outlives_the_body, "!cba",
    (a: Noisy, _: Noisy, _c: Noisy), (Noisy('a'), Noisy('b'), Noisy('c')),
    { a.touch(); });

same_order!(arguments_drop_last_to_first_whatever_the_order_of_use, "!cba",
    (a: Noisy, b: Noisy, c: Noisy), (Noisy('a'), Noisy('b'), Noisy('c')),
    { a.touch(); c.touch(); b.touch(); });

same_order!(an_argument_that_may_be_moved_keeps_its_place, "!cba",
    (a: Noisy, b: Noisy, c: Noisy), (Noisy('a'), Noisy('b'), Noisy('c')),
    { if a.0 == 'x' { drop(a); } c.touch(); b.touch(); });

same_order!(patterns_drop_their_names_and_then_their_rest, "!dcab",
    ((a, _): (Noisy, Noisy), [c, d]: [Noisy; 2]), ((Noisy('a'), Noisy('b')), [Noisy('c'), Noisy('d')]),
    { a.touch(); c.touch(); d.touch(); });

same_order!(a_mut_argument_can_be_assigned, "a!bz",
    (mut a: Noisy, _b: Noisy), (Noisy('a'), Noisy('b')),
    { a.touch(); a = Noisy('z'); a.touch(); });

#[tokio::test]
async fn every_kind_of_pattern_binds() {
    struct Unit;
    struct Point {
        x: u8,
        y: u8,
    }
    #[wrap_error]
    async fn sum(
        Unit: Unit,
        Point { x, y: mut z }: Point,
        whole @ [first, ..]: [u8; 2],
        &r#in: &u8,
        #[cfg(not(test))] absent: Missing,
        inline: String,
    ) -> Result<String> {
        tokio::task::yield_now().await;
        z += x + first + whole[1] + r#in;
        #[cfg(not(test))]
        drop(absent);
        Ok(format!("{z}{inline}"))
    }
    assert_eq!(
        sum(Unit, Point { x: 1, y: 2 }, [3, 4], &5, "!".into())
            .await
            .unwrap(),
        "15!"
    );
}
