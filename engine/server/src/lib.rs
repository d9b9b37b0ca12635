//! The service layer, and the gRPC server that exposes it. The command line calls the same [`Engine`] in
//! process.

mod convert;
mod failure;
mod grpc;
mod registry;
mod service;

pub use failure::diagnostics_of;
pub use grpc::serve;
pub use ninefold_core::{Budget, VectorPath};
pub use ninefold_formats::{File, MAX_BYTES, includes, units};
pub use service::{Config, Engine, Limits};

/// Generated from `proto/ninefold/v1`, which documents it.
#[allow(clippy::all, unreachable_pub)]
pub mod proto {
    tonic::include_proto!("ninefold.v1");

    /// The encoded `FileDescriptorSet`, with the comments, for reflection.
    pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));
    /// The same without the comments, which take a command several milliseconds to decode.
    pub const BARE_DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/bare.bin"));
}
