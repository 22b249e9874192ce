//! Compiles the recipes in the docs, whose libraries only this package depends on.

#[cfg(doctest)]
#[doc = include_str!("../../../docs/sentry-opentelemetry.md")]
struct Recipes;
