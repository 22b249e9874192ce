//! What compiled without the attribute compiles with it, to the same effect.

use std::cell::Cell;
use std::fmt::Display;
use std::rc::Rc;

use tokio::task::yield_now;
use wrap_error::{Result, wrap_error};

use crate::{assert_raised, notify, query};

#[tokio::test]
async fn a_method_returns_a_borrow_of_a_field() {
    struct Names(Vec<String>);

    impl Names {
        #[wrap_error(notify)]
        fn first(&mut self) -> Result<&mut String> {
            Ok(self.0.first_mut().ok_or("empty")?)
        }

        #[wrap_error(notify)]
        async fn last(&mut self, _: ()) -> Result<&mut String> {
            yield_now().await;
            Ok(self.0.last_mut().ok_or("empty")?)
        }

        #[wrap_error]
        async fn all(&mut self) -> Result<&mut Vec<String>> {
            yield_now().await;
            Ok(&mut self.0)
        }
    }
    let mut names = Names(vec![String::new()]);
    names.first().unwrap().push('a');
    names.last(()).await.unwrap().push('b');
    assert_eq!(*names.all().await.unwrap(), ["ab"]);
}

#[tokio::test]
async fn a_cursor_is_advanced_and_returned() {
    #[wrap_error]
    fn now(mut rest: &mut [u8], _: ()) -> Result<&mut [u8]> {
        rest = &mut rest[1..];
        Ok(rest)
    }
    #[wrap_error]
    async fn later(mut rest: &mut [u8], _: ()) -> Result<&mut [u8]> {
        yield_now().await;
        rest = now(rest, ())?;
        Ok(rest)
    }
    #[wrap_error]
    fn in_a_field(mut pair: (&mut [u8], usize)) -> Result<&mut [u8]> {
        pair.0 = &mut pair.0[pair.1..];
        Ok(pair.0)
    }
    assert_eq!(in_a_field((&mut [1, 2], 1)).unwrap(), [2]);
    assert_eq!(later(&mut [1, 2], ()).await.unwrap(), [2]);
}

#[tokio::test]
async fn impl_trait_and_coercions_work_in_the_return_type() {
    #[wrap_error]
    fn nested(n: &u8) -> Result<(impl Display, Vec<impl Fn() -> u8>)> {
        Ok((n, vec![|| *n]))
    }
    #[wrap_error]
    async fn items() -> Result<impl Iterator<Item = impl Display>> {
        yield_now().await;
        Ok(1..="2".parse::<u8>()?)
    }
    #[wrap_error]
    fn opaque_error() -> Result<(), impl std::error::Error> {
        Err(std::io::Error::other("as it came"))
    }
    #[wrap_error]
    async fn coerced(early: bool) -> Result<Box<dyn Display + Send>> {
        yield_now().await;
        if early {
            return Ok(Box::new(1));
        }
        Ok(Box::new("late"))
    }
    #[wrap_error]
    fn sliced(all: &[u8; 2]) -> Result<&[u8]> {
        if all[0] == 0 {
            return Ok(&[]);
        }
        Ok(all)
    }
    assert_eq!(nested(&3).unwrap().1[0](), 3);
    assert_eq!(items().await.unwrap().last().unwrap().to_string(), "2");
    assert_eq!(opaque_error().unwrap_err().to_string(), "as it came");
    assert_eq!(
        format!(
            "{} {}",
            coerced(true).await.unwrap(),
            coerced(false).await.unwrap()
        ),
        "1 late"
    );
    assert_eq!(sliced(&[1, 2]).unwrap(), [1, 2]);
}

#[tokio::test]
async fn a_future_stays_send_with_arguments_that_are_not_sync() {
    struct Counter(Cell<u8>);

    impl Counter {
        #[wrap_error(|_| self.0.set(0))]
        async fn read(&mut self) -> Result<u8> {
            yield_now().await;
            Ok(self.0.get())
        }
    }
    #[wrap_error]
    async fn add(before: Cell<u8>, unique: &mut Cell<u8>, _: (), after: Cell<u8>) -> Result<u8> {
        yield_now().await;
        Ok(before.get() + unique.get() + after.get())
    }
    #[wrap_error]
    async fn pattern((cell, _): (Cell<u8>, ()), _: ()) -> Result<u8> {
        yield_now().await;
        Ok(cell.get())
    }
    let task = tokio::spawn(async {
        let sum = add(1.into(), &mut 2.into(), (), 3.into()).await?;
        let sum = pattern((sum.into(), ()), ()).await?;
        Counter(sum.into()).read().await
    });
    assert_eq!(task.await.unwrap().unwrap(), 6);
}

#[tokio::test]
async fn a_future_need_not_be_send() {
    #[wrap_error]
    async fn share(value: Rc<u8>) -> Result<Rc<u8>> {
        yield_now().await;
        Ok(value)
    }
    assert_eq!(*share(Rc::new(1)).await.unwrap(), 1);
}

#[test]
fn five_wrappers_around_a_big_future_add_a_few_words_each() {
    async fn big() -> Result<u8> {
        let buffer = [0; 4096];
        yield_now().await;
        Ok(buffer[0])
    }
    macro_rules! chain {
        ($($outer:ident $inner:ident),*) => {$(
            #[wrap_error(notify)]
            async fn $outer() -> Result<u8> {
                Ok($inner().await? + 1)
            }
        )*};
    }
    chain!(one big, two one, three two, four three, five four);
    let (bare, wrapped) = (size_of_val(&big()), size_of_val(&five()));
    assert!(
        bare >= 4096 && wrapped <= bare + 5 * 96,
        "{bare} became {wrapped}"
    );
}

#[test]
fn a_big_argument_is_stored_no_more_often() {
    async fn plain(buffer: [u8; 4096], text: String) -> Result<usize> {
        yield_now().await;
        Ok(buffer.len() + text.len())
    }
    #[wrap_error]
    async fn wrapped(buffer: [u8; 4096], text: String) -> Result<usize> {
        yield_now().await;
        Ok(buffer.len() + text.len())
    }
    let plain = size_of_val(&plain([0; 4096], String::new()));
    let wrapped = size_of_val(&wrapped([0; 4096], String::new()));
    assert!(wrapped <= plain + 96, "{plain} became {wrapped}");
}

#[allow(dead_code, non_upper_case_globals, unused_macros)]
mod hostile {
    #![no_implicit_prelude]

    struct Result;
    struct Ok;
    struct Err;
    struct Some;
    struct None;
    mod core {}
    mod wrap_error {}
    const slot: () = ();
    const error: () = ();
    macro_rules! concat {
        () => {};
    }

    #[::wrap_error::wrap_error(crate::notify, context = __wrap_error_slot)]
    pub async fn load(__wrap_error_slot: u8, __wrap_error: u8) -> ::wrap_error::Result<u8> {
        let __wrap_error_caught = __wrap_error_slot + __wrap_error;
        ::core::result::Result::Ok(crate::query_later().await? + __wrap_error_caught)
    }
}

#[tokio::test]
async fn no_name_of_the_users_collides_with_ours() {
    assert_raised(hostile::load(1, 2).await);
}

#[test]
fn inner_attributes_and_labels_stay() {
    #[wrap_error(notify)]
    fn load() -> Result<u8> {
        #![allow(unused_variables)]
        let unused = ();
        'found: {
            if query()? > 1 {
                break 'found Ok(1);
            }
            Ok(0)
        }
    }
    assert_raised(load());
}
