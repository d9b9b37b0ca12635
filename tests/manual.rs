//! The manual's commands run, and its models are sound.

use crate::support::data::repository;
use crate::support::engine::check;
use crate::support::models::{files, toml};
use crate::support::process::{Server, command, outcome};

fn pages() -> Vec<String> {
    let pages = std::fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages =
        pages.filter(|path| path.extension().unwrap() == "md").chain([repository().join("README.md")]);
    pages.map(|path| std::fs::read_to_string(path).unwrap()).collect()
}

/// Each fenced block, with its language.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

#[test]
fn every_model_is_sound() {
    let pages = pages();
    let models: Vec<_> = pages.iter().flat_map(|it| blocks(it)).filter(|it| it.0 == "toml").collect();
    models.iter().for_each(|model| assert_eq!(check(toml(model.1)).unwrap().warnings, []));
    for (_, tree) in pages.iter().flat_map(|it| blocks(it)).filter(|it| it.0 == "dft") {
        assert_eq!(check(files(&[("tree.dft", tree.as_bytes())])).unwrap().warnings, []);
    }
    for example in
        [include_str!("../examples/booster-station.toml"), include_str!("../examples/duty-and-standby.toml")]
    {
        assert!(models.contains(&("toml", example)));
    }
}

/// A block of `text` is part of what the commands above it print.
#[test]
fn every_command_gives_the_result_that_is_shown() {
    let mut count = 0;
    for page in pages() {
        let (mut server, mut printed) = (None, String::new());
        for (language, block) in blocks(&page) {
            if language == "text" {
                block.lines().for_each(|line| assert!(printed.contains(line), "{line:?} in {printed}"));
            }
            for line in block.lines().filter(|_| language == "sh").filter_map(|line| line.split(" # ").next())
            {
                if line.starts_with("export NINEFOLD_SERVER") {
                    server = Some(Server::start(""));
                }
                let arguments =
                    line.strip_prefix("ninefold ").or(line.strip_prefix("cargo run --release -- "));
                if let Some(arguments) = arguments.filter(|it| !it.starts_with("serve")) {
                    let address = server.as_ref().map(|it| ("NINEFOLD_SERVER", &it.address));
                    let output = outcome(command(arguments).envs(address));
                    assert!(
                        output.status == 0 && !output.stdout.is_empty(),
                        "{arguments}: {}",
                        output.stderr
                    );
                    printed += &output.stdout;
                    count += 1;
                }
            }
        }
    }
    assert!(count >= 30);
}
