//! The questions whose runs can be shared among many machines.

use super::{Assessment, AssessmentQuestion, Ram, RamQuestion};
use crate::base::{Cancel, Result};
use crate::model::ElementId;
use crate::plan::{CompiledModel, Problem};
pub use crate::run::shards::{Shard, Sharded, ShardedRun};
use crate::run::{Pool, Settings, Update};

#[derive(Clone, Debug)]
pub enum Report {
    Estimate(Update),
    Assessment(Assessment),
    Ram(Box<Ram>),
}

impl Pool {
    pub fn shard_estimate(
        &self,
        problem: &Problem,
        settings: Settings,
        cancel: &Cancel,
    ) -> Result<Sharded<Report>> {
        self.shard(settings, |pool, settings, reports| {
            pool.estimate(problem, settings, cancel, move |it| drop(reports.send(it.map(Report::Estimate))))
        })
    }

    pub fn shard_ram(
        &self,
        compiled: &CompiledModel,
        output: ElementId,
        question: RamQuestion,
        settings: Settings,
        cancel: &Cancel,
    ) -> Result<Sharded<Report>> {
        self.shard(settings, |pool, settings, reports| {
            pool.ram(compiled, output, question, settings, cancel, move |it| {
                drop(reports.send(it.map(|it| Report::Ram(Box::new(it)))))
            })
        })
    }

    pub fn shard_assessment(
        &self,
        compiled: &CompiledModel,
        output: ElementId,
        question: &AssessmentQuestion,
        settings: Settings,
        cancel: &Cancel,
    ) -> Result<Sharded<Report>> {
        self.shard(settings, |pool, settings, reports| {
            pool.assess(compiled, output, question, settings, cancel, move |it| {
                drop(reports.send(it.map(Report::Assessment)))
            })
        })
    }
}
