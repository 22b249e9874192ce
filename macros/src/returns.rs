//! Turns the declared return type into a type that can be written inside the function.

use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{AssocType, GenericArgument, PathArguments, PathSegment, Type, parse_quote_spanned};

/// Replaces each `impl Trait` with `_`: `Result<impl Display, E>` becomes `Result<_, E>`. A bare
/// `impl Trait` becomes `Result<_, _>`.
pub(crate) fn nameable(declared: &Type) -> Type {
    struct Erase;

    impl VisitMut for Erase {
        fn visit_type_mut(&mut self, ty: &mut Type) {
            match ty {
                Type::ImplTrait(_) => *ty = parse_quote_spanned!(ty.span()=> _),
                _ => visit_mut::visit_type_mut(self, ty),
            }
        }
    }

    let mut ty = declared.clone();
    Erase.visit_type_mut(&mut ty);
    match ty {
        Type::Infer(_) => some_result(declared),
        ty => ty,
    }
}

/// Returns the `T` of a future type that is written with `Output = T` or as `BoxFuture<'_, T>`.
///
/// For any other type `F`, the result is `Result<_, _>`, left to inference. If the output
/// `must_be_known`, as when the error type decides what a `?` does, the result is instead
/// `<F as Future>::Output`, unless `F` is an `impl Trait`.
pub(crate) fn output_of(future: &Type, must_be_known: bool) -> Type {
    struct Find(Option<Type>);

    impl VisitMut for Find {
        fn visit_assoc_type_mut(&mut self, binding: &mut AssocType) {
            if binding.ident == "Output" {
                self.0.get_or_insert_with(|| binding.ty.clone());
            }
        }

        fn visit_path_segment_mut(&mut self, segment: &mut PathSegment) {
            let boxed = segment.ident == "BoxFuture" || segment.ident == "LocalBoxFuture";
            match &segment.arguments {
                // tonic's `BoxFuture<T, E>` is another type, with no lifetime.
                PathArguments::AngleBracketed(generics) if boxed => {
                    let mut args = generics.args.iter();
                    if let (Some(GenericArgument::Lifetime(_)), Some(GenericArgument::Type(ty))) =
                        (args.next(), args.next())
                    {
                        self.0.get_or_insert_with(|| ty.clone());
                    }
                }
                _ => visit_mut::visit_path_segment_mut(self, segment),
            }
        }
    }

    let mut find = Find(None);
    find.visit_type_mut(&mut future.clone());
    match find.0 {
        Some(output) => nameable(&output),
        None if must_be_known && !matches!(future, Type::ImplTrait(_)) => {
            let future = nameable(future);
            parse_quote_spanned!(future.span()=> <#future as ::core::future::Future>::Output)
        }
        None => some_result(future),
    }
}

fn some_result(declared: &Type) -> Type {
    parse_quote_spanned!(declared.span()=> ::core::result::Result<_, _>)
}
