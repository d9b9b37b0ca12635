//! The manual's commands run, and its models are sound.

use crate::support::data::repository;
use crate::support::engine::check;
use crate::support::models::toml;
use crate::support::process::{Server, command};

/// Every fenced block in this language.
fn blocks(language: &str) -> Vec<String> {
    let pages = std::fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages =
        pages.filter(|path| path.extension().unwrap() == "md").chain([repository().join("README.md")]);
    let text: String = pages.map(|path| std::fs::read_to_string(path).unwrap()).collect();
    text.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.strip_prefix(language))
        .map(String::from)
        .collect()
}

#[test]
fn every_model_is_sound() {
    let models = blocks("toml\n");
    assert!(models.len() >= 3);
    models.iter().for_each(|model| assert_eq!(check(toml(model)).unwrap().warnings, []));
}

#[test]
fn every_command_gives_a_result() {
    let (server, mut count) = (Server::start(""), 0);
    for block in blocks("sh\n") {
        let lines = block.lines().filter_map(|line| line.split(" # ").next());
        let commands = lines
            .filter_map(|it| it.strip_prefix("ninefold ").or(it.strip_prefix("cargo run --release -- ")));
        for arguments in commands.filter(|arguments| !arguments.starts_with("serve")) {
            let address = block.contains("NINEFOLD_SERVER").then_some(("NINEFOLD_SERVER", &server.address));
            let output = command(arguments).envs(address).output().unwrap();
            assert!(output.status.success() && !output.stdout.is_empty(), "{arguments}: {output:?}");
            count += 1;
        }
    }
    assert!(count >= 12);
}
