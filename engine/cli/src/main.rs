//! The `ninefold` command.

mod commands;
mod connection;
mod demo;
mod failure;
mod inputs;
mod output;
mod plot;
mod values;

use std::process::ExitCode;

use clap::Parser;

/// A system-reliability engine: how likely is this system to be down, and how sure is that?
#[derive(Parser)]
#[command(name = "ninefold", version, max_term_width = 110)]
#[command(after_help = "Exit status: 0 for a result, 2 for bad input or usage, 1 for anything else.")]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    match Arguments::parse().command.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}
