//! The call and the command for repairable systems. The solvers have tests of their own.

use ninefold_server::proto::engine_service_server::EngineService;
use ninefold_server::proto::run_question::Question;
use ninefold_server::proto::*;
use prost::Message;
use serde_json::Value;
use tonic::{Code, Request, Status};

use crate::support::engine::{ENGINE, assert_refusal, streamed};
use crate::support::models::{self, case, toml};
use crate::support::process::{Outcome, Server, ninefold};

const PAIR: &str = "tests/cases/standby-pair.toml";
const FIGURES: [&str; 7] = [
    "unavailability",
    "mean_unavailability",
    "unreliability",
    "steady_unavailability",
    "steady_frequency",
    "mttf_hours",
    "mean_down_hours",
];

/// Units `a`, `b` and `c` with one `law` and one crew of one, and the block `system`.
fn plant(law: &str, block: &str) -> String {
    let units = ["a", "b", "c"].into_iter().filter(|name| block.contains(&format!("{name:?}")));
    let units: String =
        units.map(|name| format!("components.{name} = {{ {law}, crew = 'crew' }}\n")).collect();
    format!("{units}crews.crew.size = 1\nblocks.system = {{ {block} }}\n")
}

fn two_of_three() -> String {
    plant("failure_rate = 1e-3, repair_rate = 0.05", r#"need = 2, of = ["a", "b", "c"]"#)
}

fn request(model: &ModelSource, method: &str, trials: Option<u64>) -> RamRequest {
    RamRequest {
        model: models::sent(model),
        time_hours: Some(1000.0),
        method: method.into(),
        stopping: Some(Stopping { trials, ..Stopping::default() }),
        seed: Some(1),
        ..RamRequest::default()
    }
}

fn updates(request: RamRequest) -> Result<Vec<RamResponse>, Status> {
    streamed(ENGINE.ram(Request::new(request)))
}

fn untimed(reply: RamResponse) -> RamResponse {
    RamResponse { elapsed_seconds: 0.0, ..reply }
}

fn result(request: RamRequest) -> RamResponse {
    untimed(updates(request).unwrap().pop().unwrap())
}

fn command(model: &str, flags: &str) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plant.toml");
    std::fs::write(&path, model).unwrap();
    ninefold(&format!("ram {} {flags}", path.display()))
}

/// The line that starts with `label`, with single spaces.
#[track_caller]
fn line(run: &Outcome, label: &str) -> String {
    let mut lines = run.stdout.lines().map(|it| it.split_whitespace().collect::<Vec<_>>().join(" "));
    lines.find(|it| it.starts_with(label)).unwrap_or_else(|| panic!("{}{}", run.stdout, run.stderr))
}

#[test]
fn the_call_and_the_command_give_the_exact_values() {
    let standby = r#"standby = ["a", "b"]"#;
    let rows = [
        (two_of_three(), vec![2.304112766e-3, 1.129467042e-4, 9166.666667, 0.1017571261]),
        (
            plant("failure_rate = 1e-3, repair_rate = 0.05, fails_to_start = 0.02", standby),
            vec![7.836990596e-4, 3.918495298e-5, 25_990.0, 0.03741604173],
        ),
        (
            plant("failure_rate = 2.5e-5, repair_rate = 0.1", r#"parallel = ["a", "b", "c"]"#),
            vec![9.367970508e-11],
        ),
    ];
    for (model, values) in rows {
        let reply = result(request(&toml(&model), "exact", None));
        let printed = command(&model, "--time 1000 --json").json().pop().unwrap();
        let figures = [
            ("steady_unavailability", reply.steady_unavailability),
            ("steady_frequency", reply.steady_frequency),
            ("mttf_hours", reply.mttf_hours),
            ("unreliability", reply.unreliability),
        ];
        for ((field, figure), truth) in figures.into_iter().zip(values) {
            let it = figure.unwrap();
            assert!((it.value / truth - 1.0).abs() < 1e-8, "{field}: {it:?} for {truth}");
            assert_eq!(
                (it.exact, it.kind(), it.low, it.high),
                (true, EstimateKind::Exact, it.value, it.value)
            );
            assert_eq!(
                (&printed[field]["value"], &printed[field]["exact"]),
                (&it.value.into(), &true.into())
            );
        }
        assert_eq!((reply.output.as_str(), reply.time_hours, reply.r#final), ("system", 1000.0, true));
    }
}

#[test]
fn simulated_figures_hold_the_known_values() {
    let rare = plant("failure_rate = 2.5e-5, repair_time.fixed = 10", r#"parallel = ["a", "b", "c"]"#);
    let rows = [
        (models::case_text("standby-pair.toml"), vec![4.814130076e-3, 1.894089138e-4, 5754.165972]),
        (rare, vec![1.562402158e-11]),
    ];
    for (model, values) in rows {
        let flags = "--time 1000 --rel-error 5% --confidence 0.9999 --seed 1 --json";
        let printed = command(&model, flags).json().pop().unwrap();
        for (field, truth) in
            ["steady_unavailability", "steady_frequency", "mttf_hours"].into_iter().zip(values)
        {
            let [low, high] = ["low", "high"].map(|end| printed[field][end].as_f64().unwrap());
            assert!(low <= truth && truth <= high && high < 1.5 * low, "{field}: {}", printed[field]);
            assert_eq!(printed[field]["exact"], false);
        }
        assert_eq!((&printed["precision_reached"], &printed["confidence"]), (&true.into(), &0.9999.into()));
    }
}

#[test]
fn json_has_each_figure_whole_or_the_reason_for_its_absence() {
    let model =
        "components.a.failure_rate = 1e-3\ncomponents.b.failure_rate = 0\nblocks.both.parallel = ['a', 'b']";
    let lines = command(model, "--time 100 --output a --output both --json").json();
    for line in &lines {
        let omitted = |field| line["omissions"].as_array().unwrap().iter().any(|it| it["field"] == field);
        for field in FIGURES {
            let is_whole = ["value", "low", "high", "exact"].iter().all(|key| !line[field][key].is_null());
            assert!(if line[field].is_null() { omitted(field) } else { is_whole }, "{field} in {line}");
        }
    }
    let never = lines.last().unwrap();
    assert_eq!(never["unreliability"]["value"], 0.0);
    assert_eq!(never["mttf_hours"]["value"], "Infinity");
    assert!(line(&command(model, "--time 100"), "mean time to the first").ends_with("infinite exact"));
}

#[test]
fn each_output_ends_with_one_final_update() {
    let outputs = ["pumps", "duty"].map(String::from).to_vec();
    let replies = updates(RamRequest {
        outputs: outputs.clone(),
        time_hours: None,
        update_seconds: Some(0.01),
        ..request(&case("standby-pair.toml"), "simulate", Some(500_000))
    })
    .unwrap();
    let runs: Vec<_> = replies.split_inclusive(|it| it.r#final).collect();
    assert_eq!(runs.len(), 2);
    for (run, output) in runs.into_iter().zip(outputs) {
        assert!(run.iter().all(|it| it.output == output && it.time_hours == 1000.0));
        assert!(run.iter().all(|it| it.r#final == (it.stop_reason() == StopReason::Trials)));
        assert!(run.is_sorted_by_key(|it| it.histories) && run[run.len() - 1].histories >= 500_000);
    }
}

#[test]
fn a_seed_gives_the_same_digits_on_any_threads_and_through_shards() {
    let rare = plant("failure_rate = 2.5e-5, repair_time.fixed = 10", r#"parallel = ["a", "b", "c"]"#);
    let precise = Some(Stopping { relative_error: Some(0.03), ..Stopping::default() });
    for asked in [
        request(&toml(&two_of_three()), "simulate", Some(100_000)),
        RamRequest { stopping: precise, ..request(&case("standby-pair.toml"), "auto", None) },
        request(&toml(&rare), "auto", Some(100_000)),
    ] {
        let [one, two] = [1, 2].map(|threads| result(RamRequest { threads, ..asked.clone() }));
        assert_eq!(one, two);
        assert_ne!(
            one.mean_unavailability,
            result(RamRequest { seed: Some(2), ..asked.clone() }).mean_unavailability
        );
        let run_result::Result::Ram(sharded) = crate::shards::sharded(Question::Ram(asked)) else { panic!() };
        assert_eq!(untimed(sharded), one);
    }
}

#[test]
fn a_server_gives_what_the_process_does_over_grpc_and_http() {
    let server = Server::start("");
    let untimed =
        |mut line: Value| line.as_object_mut().unwrap().remove("elapsed_seconds").map(|_| line).unwrap();
    let [own, served] = [String::new(), format!("--server {}", server.address)].map(|place| {
        untimed(ninefold(&format!("ram {PAIR} --trials 20000 --seed 3 --json {place}")).json().pop().unwrap())
    });
    assert_eq!(own, served);
    ninefold(&format!("load {PAIR} --name pair --json --server {}", server.address)).json();
    let (status, body) = server.http(
        "POST /v1/Ram",
        "Content-Type: application/json\r\n",
        r#"{"model": {"loaded": "pair"}, "stopping": {"trials": 20000}, "seed": 3}"#,
    );
    assert_eq!(status, 200, "{body}");
    let mut events = body.lines().filter_map(|it| it.strip_prefix("data:"));
    let last = events.rfind(|it| it.contains("histories")).unwrap();
    assert_eq!(untimed(serde_json::from_str(last).unwrap()), own);
}

#[tokio::test]
async fn a_dropped_call_stops_working() {
    let server = Server::start("");
    let mut client = server.client().await;
    let endless = request(&case("standby-pair.toml"), "simulate", Some(1 << 50));
    let mut stream = client.ram(endless).await.unwrap().into_inner();
    assert!(!stream.message().await.unwrap().unwrap().r#final);
    drop(stream);
    server.assert_falls_idle().await;
    let engine = client.get_engine(GetEngineRequest {}).await.unwrap().into_inner();
    assert_eq!(engine.load.unwrap().jobs, 0);
}

#[test]
fn wrong_requests_are_refused_with_their_cause() {
    let model = two_of_three();
    for (flags, cause) in [
        ("", "time"),
        ("--time -1", "-1"),
        ("--time inf", "must have an end"),
        ("--time 10 --method direct", "auto, exact, simulate or plain"),
        ("--time 10 --output nothing", "`nothing`"),
        ("--time 10 --executor cuda", "no kernel"),
        ("--time 10 --plot plant.toml", ".svg"),
    ] {
        let run = command(&model, flags);
        assert!(
            run.status == 2 && run.stdout.is_empty() && run.stderr.contains(cause),
            "{flags}: {}",
            run.stderr
        );
    }
    for hours in [None, Some(-1.0), Some(f64::NAN), Some(f64::INFINITY)] {
        let status =
            updates(RamRequest { time_hours: hours, ..request(&toml(&model), "", None) }).unwrap_err();
        assert_refusal(&status, Code::InvalidArgument, "INVALID_REQUEST", "time");
    }
}

#[test]
fn a_refused_output_is_named_and_the_others_are_answered() {
    let model = models::case_text("standby-pair.toml") + "[components.valve]\nmttf = 100\nmttr = 1\n";
    let run = command(&model, "--method exact --output pumps --output valve --json");
    assert_eq!(run.status, 2);
    assert!(run.stderr.contains("the output `pumps` has no answer: "), "{}", run.stderr);
    let answered: Value = serde_json::from_str(run.stdout.lines().last().unwrap()).unwrap();
    assert_eq!((&answered["output"], &answered["final"]), (&"valve".into(), &true.into()));
}

#[test]
fn the_terminal_gives_each_figure_with_its_unit() {
    let run = command(&two_of_three(), "--time 1000");
    assert_eq!(line(&run, "outages"), "outages 1.12947e-4 per hour exact");
    assert_eq!(line(&run, "0.989"), "0.989413 per year exact");
    assert_eq!(line(&run, "mean time to the first"), "mean time to the first outage (MTTF) 9166.67 h exact");
    assert_eq!(line(&run, "mean length"), "mean length of an outage 20.4000 h exact");
    let number = |label: &str| line(&run, label).split(' ').nth(2).unwrap().parse::<f64>().unwrap();
    assert!((number("expected downtime") / number("mean unavailability") - 1000.0).abs() < 0.01);
}

#[test]
fn many_components_fit_a_message_and_a_screen() {
    let names: Vec<_> = (0..1500).map(|index| format!("{index:x>200}")).collect();
    let define =
        |name| format!("components.{name} = {{ mttf = 1e5, mttr = 1, label = '{}' }}\n", "é".repeat(2000));
    let model = names.iter().map(define).collect::<String>() + &format!("blocks.line.series = {names:?}");
    let reply = result(request(&toml(&model), "auto", Some(2000)));
    assert_eq!((reply.downtime_shares.len(), reply.downtime_share_count), (1000, 1500));
    assert!(reply.encoded_len() < 4 << 20 && reply.notes.iter().any(|it| it.contains("the largest 1000")));
    let run = command(&model, "--time 1000 --trials 2000 --seed 1");
    assert!(run.stdout.lines().count() < 60 && run.stdout.contains("and 1,490 more"), "{}", run.stdout);
}

#[test]
fn the_plot_has_the_causes_and_the_spread_and_names_stay_text() {
    let folder = tempfile::tempdir().unwrap();
    let plot = folder.path().join("plot.svg");
    let model = r#"components."<b>&" = { mttf = 100, repair_time.fixed = 5, label = "</text>" }
                   faults."<script>".any_failed = ["<b>&"]"#;
    let run =
        command(model, &format!("--time 1000 --method simulate --trials 20000 --plot {}", plot.display()));
    assert_eq!(run.status, 0, "{}", run.stderr);
    let svg = std::fs::read_to_string(&plot).unwrap();
    let svg = roxmltree::Document::parse(&svg).unwrap();
    for words in ["Who causes the downtime of <script>", "<b>& (</text>)", "% of periods"] {
        assert!(
            svg.descendants().any(|node| node.text().is_some_and(|text| text.contains(words))),
            "{words}"
        );
    }
    assert!(!svg.descendants().any(|node| node.has_tag_name("script") || node.has_tag_name("b")));
}
