//! The service layer, and the server that exposes it. The command line calls the same [`Engine`] in
//! process.

mod access;
pub mod client;
mod clock;
mod convert;
pub mod doctor;
mod failure;
mod json;
mod live;
mod registry;
mod service;
mod store;
mod system;
mod telemetry;
mod transport;

pub use access::{Caller, Tokens};
pub use failure::{code_name, diagnostics_of};
pub use json::to_json;
pub use ninefold_core::executor::Executor;
pub use ninefold_core::{Budget, MAX_OUTPUTS, VectorPath};
pub use ninefold_formats::{File, MAX_BYTES, includes, text, units};
pub use service::{Config, Engine, Limits};
pub use store::Retention;
pub use system::{prepare_process, total_memory};
pub use transport::{Tls, Transport, serve};

/// Generated from `proto/ninefold/v1`, which documents it.
#[allow(clippy::all, unreachable_pub)]
pub mod proto {
    tonic::include_proto!("ninefold.v1");

    /// The encoded `FileDescriptorSet`, with the comments, for reflection.
    pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));
}
