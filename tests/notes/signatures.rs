//! A function under `#[track_from]` does what it did. Each is defined with the attribute and without.

use std::cell::RefCell;
use std::fmt::{Debug, Display};
use std::panic::Location;

use tower::{Layer, ServiceExt, service_fn};
use wrap_error::WrapErrorLayer;

thread_local! {
    static DROPS: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

#[derive(Debug)]
pub struct Loud(u8);

impl Drop for Loud {
    fn drop(&mut self) {
        DROPS.with_borrow_mut(|drops| drops.push(self.0));
    }
}

pub struct Unit;

macro_rules! leave_if {
    ($condition:expr, $value:expr) => {
        if $condition {
            return $value;
        }
    };
}

macro_rules! both {
    ($($item:item)*) => {
        module!(plain $($item)*);
        module!(tracked $(#[wrap_error::track_from] $item)*);
    };
}

macro_rules! module {
    ($name:ident $($item:item)*) => {
        mod $name {
            use super::*;
            #[derive(Debug)]
            #[allow(dead_code)]
            pub struct Made<'a, T = u32>(pub &'a str, pub T);
            $($item)*
        }
    };
}

both! {
    impl<'a> Made<'a> {
        pub const CONSTANT: Self = Self::constant();

        pub const fn constant() -> Self {
            Self("constant", 0)
        }

        pub async fn later() -> Self {
            Self("later", 0)
        }

        pub fn number(&self) -> u32 {
            self.1
        }

        pub fn patterns(_: Loud, (_, _b): (Loud, Loud), _c: Loud, Unit: Unit, &n: &u32, mut m: u32) -> Self {
            let _local = Loud(9);
            m += n;
            Self("patterns", m)
        }

        pub fn early(text: &'a str) -> Made<'a> {
            let closure = || {
                if text.is_empty() {
                    return 7;
                }
                8
            };
            leave_if!(text == "macro", Self(text, 1));
            for c in text.chars() {
                let Some(digit) = c.to_digit(10) else { continue };
                return Self(text, digit);
            }
            Self(text, closure())
        }

        pub fn conditional(#[cfg(any())] absent: NoSuchType, #[cfg(test)] n: u32) -> Self {
            Self("conditional", n)
        }

        #[cfg(any())]
        pub fn absent() -> Self {
            no_such_function()
        }

        #[track_caller]
        pub fn placed() -> Self {
            Self("placed", Location::caller().line())
        }

        #[allow(clippy::boxed_local)]
        pub fn r#loop(mut self: Box<Self>, text: &'a mut str) -> Self {
            text.make_ascii_uppercase();
            self.0 = text;
            *self
        }

        pub fn twice(&self) -> Self {
            Self(self.0, 2 * self.1)
        }
    }

    impl<T: Debug> Made<'_, T> {
        pub fn map<U: Debug>(self, map: impl FnOnce(T) -> U, _: &dyn Display) -> Made<'static, U> {
            Made("mapped", map(self.1))
        }
    }

    impl<T: Into<u32>> From<(T, Loud)> for Made<'_> {
        fn from((n, _): (T, Loud)) -> Self {
            Self("from", n.into())
        }
    }
}

macro_rules! all {
    ($module:ident) => {{
        use $module::Made;
        let mut text = String::from("text");
        let made = [
            Made::CONSTANT,
            Made::later().await,
            Made::patterns(Loud(1), (Loud(2), Loud(3)), Loud(4), Unit, &5, 6),
            Made::early(""),
            Made::early("macro"),
            Made::early("a3"),
            Made::conditional(4).twice(),
            Box::new(Made::constant()).r#loop(&mut text),
            Made::early("5").map(|n| n + 1, &"why"),
            Made::from((7_u8, Loud(5))),
        ];
        assert_eq!(Made::placed().number(), line!());
        (format!("{made:?}"), DROPS.take())
    }};
}

#[tokio::test]
async fn results_and_drops_are_the_same_inside_a_layer_and_outside() {
    let expected = all!(plain);
    assert_eq!(all!(tracked), expected);
    let service = service_fn(async |()| Ok::<_, std::io::Error>(all!(tracked)));
    let inside = WrapErrorLayer::new().layer(service).oneshot(()).await;
    assert_eq!(inside.unwrap(), expected);
}
