//! Describes the problem document in `OpenAPI` terms, for aide and utoipa.
//!
//! Read `definition.rs` first, which holds the description as JSON. `aide.rs` and `utoipa.rs`
//! deserialize that JSON into each library's types.

#[cfg(feature = "aide")]
mod aide;
mod definition;
#[cfg(feature = "utoipa")]
mod utoipa;
