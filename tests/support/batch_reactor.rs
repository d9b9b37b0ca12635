//! examples/small-plant.toml, worked out by hand.

/// The frequencies of `runaway` and of `release`, given the states that `set` names.
pub(crate) fn frequencies(set: &str) -> [f64; 2] {
    let has = |state: &str| set.split_whitespace().any(|it| it == state);
    let or_down = |is_down: bool, own: f64| if is_down { 1.0 } else { own };
    let (running, standby) = (1e-3, 1.0 - 0.999 * 0.997);
    let [a, b] = if has("duty=b") { [standby, running] } else { [running, standby] };
    let cooling = or_down(has("pump_a=down") || has("bus_a=down"), a) * or_down(has("pump_b=down"), b);
    let power = or_down(has("diesel=down"), 1.0 - 0.98 * 0.99);
    let quench = or_down(has("quench_valve=down"), 1.0 - 0.998 * 0.9995 * 0.99);
    let scrubbing = or_down(has("bus_a=down"), 0.03);
    let grid = if has("grid_loss=2") { 2.0 } else { 0.1 } * if has("storm=true") { 10.0 } else { 1.0 };
    [1.0, scrubbing].map(|it| quench * ((4.0 + grid * (1.0 - power)) * cooling * it + grid * power))
}

pub(crate) fn runaway(set: &str) -> f64 {
    frequencies(set)[0]
}

/// The probability that so many hours accumulate above nominal.
pub(crate) fn excess(set: &str, hours: f64) -> f64 {
    (runaway(set) - runaway("")) * hours / 8760.0
}
