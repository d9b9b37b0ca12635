//! The subcommands.

mod assess;
mod capacity;
mod compare;
mod curve;
mod cuts;
mod doctor;
mod estimate;
mod flags;
mod importance;
mod live;
mod models;
mod plan;
mod ram;
mod risk;
mod serve;
mod watch;

use clap::Subcommand;
use tokio::runtime::Builder;

use crate::failure::Result;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Work out a model's availability: exactly, or as an estimate that tightens
    Estimate(Box<estimate::Arguments>),
    /// Say how an estimate would be worked out, why, and at what cost
    Plan(Box<plan::Arguments>),
    /// Run every method that fits, side by side
    Compare(Box<compare::Arguments>),
    /// Count and list the minimal cut sets or path sets
    Cuts(Box<cuts::Cuts>),
    /// Bound the unavailability for certain, and by the classical rules
    Bounds(Box<cuts::Bounds>),
    /// Rank the components by how much they matter
    Importance(Box<importance::Arguments>),
    /// Follow availability over time, with its mean, steady state and MTTF
    Curve(Box<curve::Arguments>),
    /// Work out how often a repairable system stops, for how long, and why
    Ram(Box<ram::Arguments>),
    /// Give confidence limits of reliability and MTBF, from test data or deviates
    Assess(Box<assess::Arguments>),
    /// Work out what a multi-state system delivers, and its availability for a demand
    Capacity(Box<capacity::Arguments>),
    /// Work out how often a plant comes to each of its end states, per year
    Risk(Box<risk::Risk>),
    /// Give the risk profile of planned work, with its peak and the overlaps that cause it
    Schedule(Box<risk::Schedule>),
    /// Check a model and describe it
    Check(models::Check),
    /// Run the engine, with its gRPC and HTTP API and its console
    Serve(Box<serve::Arguments>),
    /// Load a model into a running engine
    Load(models::Load),
    /// List the models in a running engine, or describe one
    Models(models::List),
    /// Delete a model, or one of its names, from a running engine
    Delete(models::Delete),
    /// Change the live state of a loaded model
    Set(live::Set),
    /// Follow a loaded model's availability as its state changes
    Watch(watch::Arguments),
    /// List the components that are not nominal
    State(live::ListStates),
    /// Evaluate changes to a live state without applying them
    WhatIf(live::WhatIf),
    /// Give a live state's coming hours, with planned outages
    Forecast(live::Forecast),
    /// List a live state's past changes and values
    History(live::History),
    /// Report the vector path, the CUDA driver and NVRTC, and check every device
    Doctor(doctor::Arguments),
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        let mut runtime = if matches!(self, Self::Serve(_)) {
            Builder::new_multi_thread()
        } else {
            Builder::new_current_thread()
        };
        let runtime = runtime.enable_all().build()?;
        let outcome = runtime.block_on(async {
            match self {
                Self::Estimate(command) => command.run().await,
                Self::Plan(command) => command.run().await,
                Self::Compare(command) => command.run().await,
                Self::Cuts(command) => command.run().await,
                Self::Bounds(command) => command.run().await,
                Self::Importance(command) => command.run().await,
                Self::Curve(command) => command.run().await,
                Self::Ram(command) => command.run().await,
                Self::Assess(command) => command.run().await,
                Self::Capacity(command) => command.run().await,
                Self::Risk(command) => command.run().await,
                Self::Schedule(command) => command.run().await,
                Self::Check(command) => command.run().await,
                Self::Serve(command) => command.run().await,
                Self::Load(command) => command.run().await,
                Self::Models(command) => command.run().await,
                Self::Delete(command) => command.run().await,
                Self::Set(command) => command.run().await,
                Self::Watch(command) => command.run().await,
                Self::State(command) => command.run().await,
                Self::WhatIf(command) => command.run().await,
                Self::Forecast(command) => command.run().await,
                Self::Doctor(command) => command.run(),
                Self::History(command) => command.run().await,
            }
        });
        runtime.shutdown_background();
        outcome
    }
}
