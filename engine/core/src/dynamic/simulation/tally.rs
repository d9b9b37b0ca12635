//! What histories add up to, and the figures that follow.

use super::clocks::Setup;
use super::history::{Score, Totals, Walker};
use super::spread::{Binning, Spread};
use super::{Course, Simulation};
use crate::base::stats::{Confidence, Powers, Quotient};
use crate::base::{EstimateKind, Figure};

#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Tally {
    pub(crate) histories: u64,
    pub(crate) work: u64,
    /// Those that came to a state in which nothing more can happen, on a course that has no end in time.
    pub(crate) stuck: u64,
    pub(super) ends_down: Quotient,
    pub(super) downtime: Quotient,
    pub(super) has_failed: Quotient,
    frequency: Quotient,
    outage_length: Quotient,
    pub(super) time_to_failure: Quotient,
    /// By crew, and then by shelf.
    usage: Vec<Quotient>,
    /// By unit, its charges and their products with those of all units, which follow.
    charges: Vec<(Powers, f64)>,
    all_charges: Powers,
    spread: Spread,
}

/// Fills a tally, one history after another.
pub(super) struct Counter<'a> {
    setup: &'a Setup,
    tally: Tally,
    binning: Binning,
    /// The histories of a window that had no outage and no weight. They are added together.
    uneventful: u64,
}

impl<'a> Counter<'a> {
    pub(super) fn new(setup: &'a Setup) -> Self {
        let system = &setup.system;
        let mut tally = Tally::default();
        if matches!(setup.course, Course::Window([0.0, _])) {
            tally.usage.resize(system.crews.len() + system.shelves.len(), Quotient::default());
            tally.charges.resize(system.units.len(), Default::default());
        }
        Self { setup, tally, binning: Binning::default(), uneventful: 0 }
    }

    #[inline]
    pub(super) fn add(&mut self, score: &mut Score<'_>, history: &Walker<'_>) {
        let (tally, clocks) = (&mut self.tally, &history.clocks);
        tally.histories += 1;
        let Course::Window([from, to]) = self.setup.course else {
            if clocks.now.is_infinite() {
                tally.stuck += 1;
                return;
            }
            tally.time_to_failure.add(history.first_outage.min(clocks.now), score.totals.has_failed, 1.0);
            return tally.add_long_run(score.totals, clocks.now, 1.0);
        };
        for (usage, hours) in tally.usage.iter_mut().zip(&clocks.usage) {
            usage.add(hours.max(0.0) * clocks.weight, to, 1.0);
        }
        if history.downtime > 0.0 && from == 0.0 {
            self.binning.add(history.downtime / to);
        }
        if score.totals == Totals::default() && !self.setup.has_evidence {
            self.uneventful += 1;
            return;
        }
        tally.add_window(
            score.totals,
            to - from,
            if self.setup.has_evidence { clocks.weight } else { 1.0 },
            1.0,
        );
        let all: f64 = score.charged.iter().map(|&unit| score.charges[unit]).sum();
        tally.all_charges.add(all, 1.0);
        for unit in score.charged.drain(..) {
            let (own, (powers, cross)) = (std::mem::take(&mut score.charges[unit]), &mut tally.charges[unit]);
            powers.add(own, 1.0);
            *cross += own * all;
        }
    }

    pub(super) fn finish(mut self, work: u64) -> Tally {
        if let Course::Window([from, to]) = self.setup.course {
            self.tally.add_window(Totals::default(), to - from, 1.0, self.uneventful as f64);
        }
        Tally { work, spread: self.binning.finish(), ..self.tally }
    }
}

impl Tally {
    #[inline]
    fn add_window(&mut self, totals: Totals, hours: f64, evidence: f64, times: f64) {
        self.ends_down.add(totals.ends_down, evidence, times);
        self.has_failed.add(totals.has_failed, 1.0, times);
        self.add_long_run(totals, hours, times);
    }

    #[inline]
    fn add_long_run(&mut self, totals: Totals, hours: f64, times: f64) {
        self.downtime.add(totals.downtime, hours, times);
        self.frequency.add(totals.outages, hours, times);
        self.outage_length.add(totals.downtime, totals.outages, times);
    }

    pub(crate) fn merge(&mut self, next: &Self) {
        (self.histories, self.work, self.stuck) =
            (self.histories + next.histories, self.work + next.work, self.stuck + next.stuck);
        self.usage.resize(self.usage.len().max(next.usage.len()), Quotient::default());
        self.charges.resize(self.charges.len().max(next.charges.len()), Default::default());
        let own = [&mut self.ends_down, &mut self.downtime, &mut self.has_failed, &mut self.frequency];
        let own = own
            .into_iter()
            .chain([&mut self.outage_length, &mut self.time_to_failure])
            .chain(&mut self.usage);
        let others = [&next.ends_down, &next.downtime, &next.has_failed, &next.frequency];
        let others =
            others.into_iter().chain([&next.outage_length, &next.time_to_failure]).chain(&next.usage);
        own.zip(others).for_each(|(own, next)| own.merge(next));
        for (own, next) in self.charges.iter_mut().zip(&next.charges) {
            own.0.merge(&next.0);
            own.1 += next.1;
        }
        self.all_charges.merge(&next.all_charges);
        self.spread.merge(&next.spread);
    }
}

/// The figures of a tally of this simulation.
impl Simulation {
    fn probability(&self, of: &Quotient, tally: &Tally, confidence: Confidence) -> Figure {
        if self.is_unweighted() {
            of.proportion(tally.histories, confidence)
        } else {
            self.share(of, confidence)
        }
    }

    /// Where no history had any, it is at most the chance that one has.
    fn share(&self, of: &Quotient, confidence: Confidence) -> Figure {
        let is_unseen =
            of.top.sum() == 0.0 && !self.is_biased() && matches!(self.course(), Course::Window(_));
        match of.bottom.effective().round() {
            histories @ 1.0.. if is_unseen => of.proportion(histories as u64, confidence),
            _ => of.figure(1.0, confidence),
        }
    }

    /// At the end of a window.
    pub(crate) fn unavailability(&self, tally: &Tally, confidence: Confidence) -> Figure {
        self.probability(&tally.ends_down, tally, confidence)
    }

    pub(crate) fn mean_unavailability(&self, tally: &Tally, confidence: Confidence) -> Figure {
        self.share(&tally.downtime, confidence)
    }

    pub(crate) fn unreliability(&self, tally: &Tally, confidence: Confidence) -> Figure {
        self.probability(&tally.has_failed, tally, confidence)
    }

    pub(crate) fn frequency(&self, tally: &Tally, confidence: Confidence) -> Figure {
        tally.frequency.figure(f64::INFINITY, confidence)
    }

    pub(crate) fn outage_length(&self, tally: &Tally, confidence: Confidence) -> Figure {
        tally.outage_length.figure(f64::INFINITY, confidence)
    }

    /// Of cycles, or of histories up to their first outage. One that can have none shows that the mean is infinite.
    pub(crate) fn time_to_failure(&self, tally: &Tally, confidence: Confidence) -> Figure {
        if tally.stuck > 0 {
            Figure::exact(f64::INFINITY)
        } else {
            tally.time_to_failure.figure(f64::INFINITY, confidence)
        }
    }

    /// By crew, and then by shelf.
    pub(crate) fn usage(&self, tally: &Tally, confidence: Confidence) -> Vec<Figure> {
        let sizes = self.system().crews.iter().map(|it| f64::from(it.size)).chain(std::iter::repeat(1.0));
        let figure = |(usage, size): (&Quotient, f64)| match usage.top.sum() {
            0.0 if self.setup.tilts.iter().all(|it| *it == 0.0) => {
                usage.proportion(tally.histories, confidence)
            }
            _ => usage.figure(size, confidence).scaled(1.0 / size),
        };
        tally.usage.iter().zip(sizes).map(figure).collect()
    }

    /// By unit.
    pub(crate) fn downtime_shares(&self, tally: &Tally, confidence: Confidence) -> Vec<Figure> {
        let share = |&(top, cross): &(Powers, f64)| {
            Quotient { top, bottom: tally.all_charges, cross }.figure(1.0, confidence)
        };
        tally.charges.iter().map(share).collect()
    }

    /// None where the histories themselves are biased.
    pub(crate) fn downtime_quantile(
        &self,
        tally: &Tally,
        level: f64,
        confidence: Confidence,
    ) -> Option<Figure> {
        let figure = tally.spread.quantile(level, tally.histories, self.course().range()[1], confidence);
        let kind = if tally.histories == 0 { EstimateKind::Unreliable } else { figure.kind };
        self.setup.tilts.iter().all(|it| *it == 0.0).then_some(Figure { kind, ..figure })
    }
}
