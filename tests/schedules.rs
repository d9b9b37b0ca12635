//! The risk profile of planned work.

use ninefold_server::proto::live_service_server::LiveService;
use ninefold_server::proto::*;
use tonic::{Request, Status};

use crate::support::assert_close;
use crate::support::batch_reactor::{excess, runaway};
use crate::support::engine::{ENGINE, unary};
use crate::support::live::Plant;
use crate::support::models::{example, sent};
use crate::support::process::ninefold;

/// From the live state, or else from nominal on 1 March 2026.
fn schedule(live: Option<&Plant>, table: &[u8]) -> Result<ScheduleResponse, Status> {
    let model = || schedule_request::Plant::Model(sent(&example("small-plant")).unwrap());
    unary(ENGINE.schedule(Request::new(ScheduleRequest {
        plant: Some(live.map_or_else(model, |it| schedule_request::Plant::Name(it.name.clone()))),
        table: Some(File { name: "plan.csv".into(), content: table.to_vec().into(), ..File::default() }),
        origin: live.is_none().then(|| "2026-03-01T00:00:00Z".parse().unwrap()),
        ..Default::default()
    })))
}

#[track_caller]
fn assert_steps(profile: &RiskProfile, steps: &[(f64, &str)]) {
    assert_eq!(profile.steps.len(), steps.len(), "{profile:?}");
    for (step, &(hours, state)) in profile.steps.iter().zip(steps) {
        assert_close(step.end_hours - step.start_hours, hours, 1e-8);
        assert_close(step.frequency_per_year, runaway(state), 1e-12);
    }
    assert_close(profile.accumulated_probability, steps.iter().map(|it| excess(it.1, it.0)).sum(), 1e-8);
}

#[test]
fn a_profile_has_its_steps_its_peak_and_the_overlaps_behind_it() {
    let reply = schedule(None, include_bytes!("../examples/outage-plan.csv")).unwrap();
    let (profile, worst) = (&reply.profiles[0], "pump_b=down bus_a=down");
    let steps = [
        (32.0, "pump_b=down"),
        (4.0, worst),
        (4.0, "bus_a=down"),
        (24.0, ""),
        (36.0, "diesel=down"),
        (12.0, "diesel=down storm=true"),
        (6.0, "storm=true"),
        (18.0, ""),
        (1.0, "quench_valve=down"),
    ];
    assert_steps(profile, &steps);
    assert_eq!(
        (profile.peak, profile.overlaps[0].step, profile.overlaps.len()),
        (Some(profile.steps[1]), profile.peak, 2)
    );
    let first = profile.overlaps[0].tasks[0];
    assert_eq!(reply.tasks[first.task as usize].label, "Inspect switchboard A");
    assert_close(first.frequency_without_per_year, runaway("pump_b=down"), 1e-12);
    assert_close(first.frequency_alone_per_year, runaway("bus_a=down"), 1e-12);
    let csv = ninefold(
        "schedule examples/small-plant.toml --tasks examples/outage-plan.csv --output runaway --csv",
    );
    assert_eq!(csv.stdout.lines().count(), 1 + steps.len(), "{}", csv.stderr);
}

#[test]
fn a_table_reads_the_same_however_it_is_saved() {
    for table in [
        "equipment,start,end\ndiesel,2 h,8 h\ndiesel,6 h,10.5 h",
        "\u{feff}Equipment;Start;Duration (h)\r\ndiesel;01.03.2026 02:00;6\r\n\r\ndiesel;01.03.2026 06:00;4,5\r\n",
        "Tag\tFrom\tTo\ndiesel\t2026-03-01T03:00:00+01:00\t2026-03-01T08:00:00Z\ndiesel\t2026-03-01 06:00\t2026-03-01 10:30",
    ] {
        let profile = schedule(None, table.as_bytes()).unwrap().profiles.remove(0);
        assert_steps(&profile, &[4.0, 2.0, 2.5].map(|it| (it, "diesel=down")));
        assert_close(profile.steps[0].start_hours, 2.0, 1e-8);
    }
}

#[test]
fn a_schedule_starts_from_the_live_state_and_leaves_it_alone() {
    let plant = Plant::new(&example("small-plant"));
    plant.set("diesel=down pump_b=down");
    let before = plant.components();
    let reply = schedule(Some(&plant), b"equipment,start,end\npump_b,-3 h,2 h\nstorm,4 h,5 h").unwrap();
    assert_steps(
        &reply.profiles[0],
        &[(2.0, "diesel=down pump_b=down"), (2.0, "diesel=down"), (1.0, "diesel=down storm=true")],
    );
    assert_eq!((reply.revision, plant.watch().next().revision, plant.components()), (Some(1), 1, before));
}

#[test]
fn a_mistake_in_a_table_has_its_line() {
    for (row, cause) in [
        ("deisel,1 h,2 h,", "did you mean `diesel`"),
        ("diesel,3 h,2 h,", "after"),
        ("diesel,01/02/2026 08:00,2 h,", "01/02/2026"),
        ("grid_loss,1 h,2 h,", "is an initiator"),
        ("duty,1 h,2 h,c", "has no phase"),
    ] {
        let status = schedule(None, format!("equipment,start,end,state\npump_a,0 h,1 h,\n{row}").as_bytes())
            .unwrap_err();
        let first = &ninefold_server::diagnostics_of(&status)[0];
        assert!(first.file == "plan.csv" && first.line == 3 && first.message.contains(cause), "{first:?}");
    }
    let many = "equipment,start,end\n".to_owned() + &"diesel,1 h,2 h\n".repeat(2001);
    assert!(schedule(None, many.as_bytes()).unwrap_err().message().contains("2000 tasks"));
}
