//! The engine as its users meet it: through its API, its server and its command line.
//!
//! Tests marked `ignore` read public models from the folder that `NINEFOLD_DATA` names. `tests/run` includes
//! them whenever it is set.

mod support;

mod aralia;
mod command_line;
mod intervals;
mod large_models;
mod readers;
mod registry;
mod reproducibility;
mod sampling;
mod streaming;
mod wrong_requests;
