"""The console of a model that has totals, in headless Chromium. Screenshots go to target/screenshots."""

import json
import os
import re
import tarfile
from pathlib import Path

import pytest
from conftest import HOSTILE, ROOT, TARGET
from playwright.sync_api import expect

OVERLAP = "task,equipment,start,end\nNew seal,pump_a,10 h,30 h\nNew motor,pump_b,20 h,40 h\n"


@pytest.fixture
def open_console(start_engine, page):
    def start(*files):
        engine = start_engine()
        engine.run("load", *files, "--name", "plant")
        page.goto(f"http://{engine.address}/")
        expect(page.locator("#total")).to_contain_text("NORMAL")
        return engine

    return start


@pytest.fixture
def station(open_console):
    """Its file works out the values."""
    return open_console("tests/conformance/station.toml")


def row(page, name):
    return page.locator("#components tr", has=page.get_by_label(f"Suppose a state for {name}", exact=True))


def try_schedule(page, text):
    page.locator("#schedule-text").fill(text)
    page.locator("#schedule-try").click()


def photograph(page, name):
    page.screenshot(path=TARGET / "screenshots" / f"{name}.png", full_page=True)


def test_the_total_comes_first_and_is_a_frequency(station, page):
    expect(page.locator("#total")).to_contain_text("0.0500 per year")
    expect(page.locator("#allowed")).to_have_text("no limit")
    expect(page.locator("#initiators li").first).to_contain_text(re.compile(r"trip.*80\.0%"))
    station.run("set", "plant", "pump_a=down", "pump_b=down")
    expect(page.locator("#total")).to_contain_text(re.compile(r"ALARM.*2\.50 per year.*50\.0 × nominal"))
    expect(page.locator("#total-panel")).not_to_contain_text("availab")
    expect(page.locator("#chart-panel h2")).to_contain_text("Frequency per year of damage")
    expect(page.locator("#chart text", has_text="1e1")).to_have_count(1)
    expect(page.locator("#sequences li").first).to_contain_text(re.compile(r"trip\.1.*2\.00 /y"))
    expect(page.locator("#restore li").first).to_contain_text(re.compile(r"pump_a.*0\.250 /y"))
    expect(page.locator("#functions button")).to_contain_text(re.compile("FAILED.*cooling"))
    expect(row(page, "a_start")).to_contain_text("HELD by pump_a")
    # An excess of 2.45 a year uses up 1e-6 in 13 seconds.
    expect(page.locator("#allowed")).to_contain_text("LIMIT REACHED")
    assert float(page.locator("#accumulated").inner_text()) >= 1e-6
    for table in ("#weeks", "#years"):
        expect(page.locator(f"{table} tr").first).to_contain_text(re.compile(r"e-\d.*2\.50 /y"))
    page.locator("#functions button").click()
    expect(page.locator("#chart-panel h2")).to_contain_text("Unavailability of cooling")
    expect(page.locator("#downtime")).to_contain_text("downtime expected")
    station.kill()
    expect(page.locator("#stale")).to_be_in_viewport()
    expect(page.locator(".frequency")).to_have_css("text-decoration-line", "line-through")


def test_each_kind_has_its_own_states(station, page):
    for name, states in {
        "pump_a": ["down", "in-service", "nominal"],
        "storm": ["true", "false", "nominal"],
        "line_up": ["phase both", "phase a_only", "nominal"],
        "trip": ["at a frequency", "nominal"],
    }.items():
        expect(row(page, name).locator("option")).to_have_text(["no change", *states])
        row(page, name).locator("select").select_option(states[name == "line_up"])
    row(page, "pump_a").locator("select").select_option("in-service")
    page.get_by_label("The frequency per year of trip").fill("4")
    page.locator("#evaluate").click()
    expect(page.locator("#comparison tr").first).to_contain_text(
        re.compile(r"0\.0500 per year.*0\.900 per year")
    )
    page.screenshot(path=TARGET / "screenshots" / "plant-what-if.png")
    page.locator("#confirm").check()
    page.locator("#apply").click()
    expect(page.locator(".frequency")).to_have_text("0.900")
    expect(row(page, "line_up")).to_contain_text("in phase a_only")
    expect(row(page, "grid_loss")).to_contain_text("5.00 /y")
    expect(page.locator("#events li").first).to_contain_text("trip at 4.00 /y")


def test_earlier_lists_stay_and_say_so_until_the_new_ones_come(station, page):
    # A small plant is ranked at once, so the test splits its updates as the engine does a large one's.
    page.add_init_script("""
        const fetchAll = fetch;
        window.fetch = async (address, options) => {
            const response = await fetchAll(address, options);
            if (!address.endsWith("Watch")) return response;
            const transform = async (text, out) => {
                for (const part of text.split(/(?<=\\n\\n)/)) {
                    if (!window.held || !part.includes('"ranked":true')) {
                        out.enqueue(part);
                        continue;
                    }
                    const update = JSON.parse(part.slice(part.indexOf("data: ") + 6));
                    const lists = { restore_first: [], protect_now: [], sequences: [], ranked: false };
                    for (const it of update.outputs) Object.assign(it, lists, { final: false });
                    out.enqueue(`data: ${JSON.stringify(update)}\\n\\n`);
                    window.held.push(() => out.enqueue(part));
                }
            };
            const text = response.body.pipeThrough(new TextDecoderStream());
            const passed = text.pipeThrough(new TransformStream({ transform }));
            return new Response(passed.pipeThrough(new TextEncoderStream()));
        };""")
    page.reload()
    expect(page.locator("#protect li").first).to_contain_text("0.500 /y")
    page.evaluate("window.held = []")
    station.run("set", "plant", "trip=1")
    expect(page.locator(".frequency")).to_have_text("0.0300")
    expect(page.locator("#protect li").first).to_contain_text("0.500 /y")
    expect(page.locator(".updating:visible")).to_have_count(3)
    page.evaluate("() => { held.forEach((release) => release()); held = null; }")
    expect(page.locator("#protect li").first).to_contain_text("0.300 /y")
    expect(page.locator(".updating:visible")).to_have_count(0)


def test_a_schedule_is_drawn_and_changes_nothing(station, page):
    try_schedule(page, OVERLAP)
    expect(page.locator("#schedule-peak")).to_contain_text("2.50 /y 50.0 × nominal")
    total = (0.5 + 2.5 + 0.25 - 3 * 0.05) * 10 / 8760
    expect(page.locator("#schedule-total")).to_contain_text(
        f"{total * 1e3:.2f}e-3 of 1.00e-6 ◆ OVER THE LIMIT"
    )
    expect(page.locator("#overlaps li").first).to_contain_text(re.compile(r"New seal.*0\.250 /y if moved"))
    seal, motor = (it.bounding_box() for it in page.locator("#tasks .task").all())
    band = page.locator("#profile .band").bounding_box()
    assert motor["x"] == pytest.approx(seal["x"] + seal["width"] / 2, abs=2) == band["x"]
    assert station.run("state", "plant")[0]["revision"] == 0
    expect(page.locator("#schedule-outdated")).to_be_hidden()
    station.run("set", "plant", "storm=true")
    expect(page.locator("#schedule-outdated")).to_be_visible()
    file = {"name": "work.csv", "mimeType": "text/csv", "buffer": OVERLAP.encode("utf-16")}
    page.locator("#schedule-file").set_input_files(file)
    expect(page.locator("#schedule-peak")).to_contain_text("7.00 /y")
    expect(page.locator("#schedule-outdated")).to_be_hidden()
    try_schedule(page, OVERLAP.replace("pump_b", "pmup_b"))
    expect(page.locator("#schedule-problem")).to_contain_text(re.compile(r"schedule\.csv:3.*pmup_b", re.S))
    expect(page.locator("#schedule-result")).to_be_hidden()


def test_a_hostile_name_stays_text(open_console, page, tmp_path):
    model = {
        "components": {"a": {"unavailability": 0.1}, "b": {"unavailability": 0.1}},
        "house_events": {"h": False},
        "faults": {f"f{HOSTILE}": {"all_failed": ["a", {"any_failed": ["b", "h"]}]}},
        "initiators": {f"i{HOSTILE}": {"frequency": "1 /y", "tree": "t", "label": HOSTILE}},
        "event_trees": {"t": {"sequences": [{"failed": [f"f{HOSTILE}"], "end": f"t{HOSTILE}"}]}},
        "equipment": {HOSTILE: {"down": ["a"]}},
        "alignments": {"line_up": {"phases": {HOSTILE: {"h": False}, "x": {"h": True}}, "normal": HOSTILE}},
    }
    (tmp_path / "model.json").write_text(json.dumps(model))
    open_console(tmp_path / "model.json")
    cell = '"' + HOSTILE.replace('"', '""') + '"'
    try_schedule(page, f"task,equipment,start,end\n{cell},{cell},1 h,3 h\n,b,2 h,4 h")
    for part in (
        "#total",
        "#initiators",
        "#sequences",
        "#protect",
        "#functions",
        "#components",
        "#period-panel",
        "#tasks",
        "#overlaps",
    ):
        expect(page.locator(part)).to_contain_text(HOSTILE)
    assert page.locator("img").count() == 0 and page.title() != "taken"


def test_a_model_without_totals_has_none_of_this(start_engine, page):
    engine = start_engine()
    engine.run("load", "examples/cooling-plant.toml", "--name", "plant")
    page.goto(f"http://{engine.address}/")
    expect(page.locator(".output")).to_contain_text("NORMAL")
    expect(page.locator(".of-plant:visible")).to_have_count(0)
    assert page.evaluate("document.documentElement.scrollHeight") == page.viewport_size["height"]


def test_the_example_plant_and_its_outages(open_console, page):
    engine = open_console("examples/small-plant.toml")
    totals = engine.run("risk", "examples/small-plant.toml")
    expect(page.locator("#totals button")).to_have_count(len(totals))
    page.locator("#schedule-file").set_input_files(ROOT / "examples/outage-plan.csv")
    expect(page.locator("#overlaps li").first).to_contain_text("if moved")
    photograph(page, "small-plant")
    for total in totals[::-1]:
        page.locator(f'#totals [data-output="{total["output"]}"]').click()
        expect(page.locator("#schedule-output")).to_have_text(total["output"])
        shown = float(page.locator(".frequency").inner_text())
        assert shown == pytest.approx(total["frequency_per_year"], rel=0.005)
    page.set_viewport_size({"width": 420, "height": 900})
    photograph(page, "small-plant-narrow")
    assert page.evaluate("document.documentElement.scrollWidth") == 420


@pytest.mark.skipif("NINEFOLD_DATA" not in os.environ, reason="it needs the public models")
def test_a_reactor(open_console, page, tmp_path):
    with tarfile.open(Path(os.environ["NINEFOLD_DATA"], "plant/saphsolve.tar.xz")) as archive:
        archive.extractall(tmp_path, filter="data")
    open_console(*sorted(tmp_path.rglob("*.JSInp")))
    expect(page.locator(".frequency")).to_have_text("5.08e-5")
    expect(page.locator("#component-count")).to_have_text(re.compile(r"200 of \d+"))
    assert page.locator("#functions button").count() > 50
    page.locator("#search").fill("eps-dgn-fs-dgna")
    expect(page.locator("#components tr")).to_have_count(1)
    row(page, "EPS-DGN-FS-DGNA").locator("select").select_option("down")
    page.locator("#evaluate").click()
    expect(page.locator("#comparison tr").first).to_contain_text("1.18e-4 per year")
    page.evaluate("""() => {
        const list = document.getElementById("protect");
        window.lengths = new Set();
        new MutationObserver(() => lengths.add(list.children.length)).observe(list, { childList: true });
    }""")
    page.locator("#confirm").check()
    page.locator("#apply").click()
    expect(page.locator("#total")).to_contain_text(re.compile(r"WARNING.*1\.18e-4 per year.*2\.31 × nominal"))
    # 1e-6 / (1.17524732820e-4 - 5.07723423453e-5) years
    expect(page.locator("#allowed")).to_contain_text("131 h")
    expect(page.locator("#restore li").first).to_contain_text(re.compile(r"EPS-DGN-FS-DGNA.*5\.08e-5 /y"))
    assert page.evaluate("[...lengths]") == [10], "the list was emptied while the new one was on its way"
    expect(page.locator("#functions button").first).to_contain_text("ALARM")
    expect(page.locator("#functions button").last).to_contain_text("nominally failed")
    page.locator("#search").fill("")
    tasks = ["AFW-MDP-FS-A,24 h,48 h", "EPS-DGN-FS-DGNB,60 h,24 h", "EPS-DGN-FS-DGNA,-1 h,100 h"]
    try_schedule(page, "\n".join(["equipment,start,duration", *tasks]))
    expect(page.locator("#tasks .task")).to_have_count(3)
    expect(page.locator("#schedule-problem")).to_be_empty()
    page.evaluate("scrollTo(0, 0)")
    expect(page.locator("#functions button").first).to_be_in_viewport()
    photograph(page, "reactor")
    names = page.locator("#components td:first-child bdi:first-child").all_inner_texts()
    tasks = [f"{name},{3 * place} h,10 h" for place, name in enumerate(names)]
    try_schedule(page, "\n".join(["equipment,start,duration", *tasks]))
    expect(page.locator("#tasks .task")).to_have_count(200)
    expect(page.locator("#tasks .task").first).to_have_class("task culprit")
    page.locator("#schedule").screenshot(path=TARGET / "screenshots" / "reactor-schedule.png")
