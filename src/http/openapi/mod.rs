//! The problem document in `OpenAPI`'s terms. Both libraries read it from the JSON here.

#[cfg(feature = "aide")]
mod aide;
mod definition;
#[cfg(feature = "utoipa")]
mod utoipa;
