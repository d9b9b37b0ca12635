//! Repair times, crews, shelves of spares and the behaviour of components, in a model that is sent as a message.

use ninefold_core::model::{Behaviour, Crew, Law, ModelBuilder, Position, Replacement, Shelf, TimeLaw};
use ninefold_core::text::quote;

use crate::proto::{self, component, time_law};

pub(super) fn add_resources(builder: &mut ModelBuilder, model: &proto::Model) {
    let at = Position::default();
    for (name, crew) in &model.crews {
        builder.add_crew(Crew { name: name.clone(), size: crew.size.unwrap_or(1), at });
    }
    for (name, shelf) in &model.spares {
        let lead_time = shelf.lead_time.as_ref().map_or(Err("`lead_time` is not set".into()), time_law);
        match (shelf.stock.ok_or("`stock` is not set".into()), lead_time) {
            (Ok(stock), Ok(lead_time)) => {
                builder.add_shelf(Shelf { name: name.clone(), stock, lead_time, at })
            }
            (Err(cause), _) | (_, Err(cause)) => {
                builder.error(at, format!("the shelf {}: {cause}", quote(name)))
            }
        }
    }
}

/// Refuses a field that means nothing beside the component's law, as a file does.
pub(super) fn behaviour(component: &proto::Component) -> Result<Behaviour, String> {
    let name = |text: &String| Some(text.clone()).filter(|it| !it.is_empty());
    let behaviour = Behaviour {
        repair_time: component.repair_time.as_ref().map(time_law).transpose()?,
        crew: name(&component.crew),
        priority: component.priority,
        spare: name(&component.spare),
        replacement: component.replace.as_ref().map(replacement).transpose()?,
        dormancy: component.dormancy,
        fails_to_start: component.fails_to_start,
        ..Behaviour::default()
    };
    let allowed = match component.law {
        Some(component::Law::Unavailability(_) | component::Law::Availability(_)) => {
            Behaviour { fails_to_start: behaviour.fails_to_start, ..Behaviour::default() }
        }
        Some(component::Law::Tests(_) | component::Law::SharedTests(_) | component::Law::Levels(_)) => {
            Behaviour::default()
        }
        Some(component::Law::PeriodicTest(_)) if behaviour.repair_time.is_some() => {
            return Err(
                "the repair after a periodic test is exponential; give the test a `repair_rate`".into()
            );
        }
        _ => return Ok(behaviour),
    };
    match behaviour == allowed {
        true => Ok(behaviour),
        false => Err("repair, replacement and dormancy need a failure rate or a lifetime".into()),
    }
}

/// An exponential repair of a component with a constant failure rate is part of its law, as in a file.
pub(super) fn with_repair(law: Law, behaviour: &mut Behaviour) -> Law {
    let Some(TimeLaw::Exponential { rate: repair_rate }) = behaviour.repair_time else { return law };
    let (failure_rate, on_demand) = match law {
        Law::Exponential { failure_rate } => (failure_rate, 0.0),
        Law::Repairable { failure_rate, repair_rate: 0.0, on_demand } => (failure_rate, on_demand),
        _ => return law,
    };
    behaviour.repair_time = None;
    Law::Repairable { failure_rate, repair_rate, on_demand }
}

fn replacement(message: &proto::Replacement) -> Result<Replacement, String> {
    let takes = message.takes.as_ref().map_or(Ok(TimeLaw::Fixed(0.0)), time_law)?;
    Ok(Replacement { at_age: message.at_age_hours, takes })
}

fn time_law(message: &proto::TimeLaw) -> Result<TimeLaw, String> {
    match *message.law.as_ref().ok_or("a time has no law")? {
        time_law::Law::FixedHours(hours) => Ok(TimeLaw::Fixed(hours)),
        time_law::Law::ExponentialMeanHours(mean) if mean > 0.0 && mean.is_finite() => {
            Ok(TimeLaw::Exponential { rate: 1.0 / mean })
        }
        time_law::Law::ExponentialMeanHours(mean) => {
            Err(format!("the mean of a time must be finite and above zero, not {mean}"))
        }
        time_law::Law::Lognormal(it) => Ok(TimeLaw::Lognormal { median: it.median_hours, sigma: it.sigma }),
        time_law::Law::Weibull(it) if it.location_hours == 0.0 => {
            Ok(TimeLaw::Weibull { scale: it.scale_hours, shape: it.shape })
        }
        time_law::Law::Weibull(_) => Err("only a lifetime may have `location_hours`".into()),
    }
}
