//! Generates the API's code. protox stands in for protoc, so cargo alone builds it.

use std::error::Error;
use std::path::PathBuf;

use prost::Message;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=../../proto");
    let descriptors =
        protox::compile(["ninefold/v1/engine.proto", "ninefold/v1/live.proto"], ["../../proto"])?;
    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    std::fs::write(out.join("descriptors.bin"), descriptors.encode_to_vec())?;
    let mut bare = descriptors.clone();
    bare.file.iter_mut().for_each(|file| file.source_code_info = None);
    std::fs::write(out.join("bare.bin"), bare.encode_to_vec())?;
    let mut config = tonic_prost_build::Config::new();
    config.enable_type_names().btree_map(["."]).bytes([".ninefold.v1.File.content"]);
    // The proto's comments are its reference, and rustdoc would run their indented tables as code.
    config.disable_comments(["."]);
    tonic_prost_build::configure()
        .disable_comments([
            ".ninefold.v1.EngineService",
            "ninefold.v1.EngineService",
            "ninefold.v1.LiveService",
        ])
        .compile_fds_with_config(descriptors, config)?;
    Ok(())
}
