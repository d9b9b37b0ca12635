"""The console, in headless Chromium. Screenshots go to target/screenshots."""

import json
import re
import signal

import pytest
from conftest import HOSTILE, TARGET
from playwright.sync_api import expect


@pytest.fixture
def plant(start_engine, page, tmp_path):
    engine = start_engine("--data-dir", tmp_path)
    engine.run("load", "examples/cooling-plant.toml", "--name", "plant")
    page.goto(f"http://{engine.address}/")
    expect(page.locator(".output")).to_contain_text("NORMAL")
    return engine


def suppose(page, component, state):
    page.get_by_label(f"Suppose a state for {component}").select_option(state)
    page.locator("#evaluate").click()


def test_a_change_is_shown_with_its_advice(plant, page):
    expect(page.locator(".availability")).to_have_text("99.969%")
    expect(page.locator("#stale")).to_be_hidden()
    plant.run("set", "plant", "pump_a=down")
    expect(page.locator(".output")).to_contain_text("◆ ALARM")
    expect(page.locator("#restore li").first).to_contain_text("pump_a")
    expect(page.locator("#single-points")).to_contain_text("pump_b, pump_c")
    expect(page.locator("#components tr").first).to_contain_text(re.compile("pump_a.*DOWN"))
    expect(page.locator("#events li").first).to_contain_text("pump_a down")
    expect(page.locator("#downtime")).to_contain_text("min, against")
    page.locator("#search").fill("older")
    expect(page.locator("#components tr")).to_have_count(1)


def test_what_if_applies_only_what_was_confirmed_on_the_state_that_was_shown(plant, page):
    suppose(page, "bus", "down")
    expect(page.locator("#comparison")).to_contain_text("FAILED")
    expect(page.locator("#apply")).to_be_disabled()
    plant.run("set", "plant", "grid=up")
    page.locator("#confirm").check()
    page.locator("#apply").click()
    expect(page.locator("#what-if-problem")).to_contain_text("Nothing was applied")
    page.screenshot(path=TARGET / "screenshots" / "what-if.png")
    assert plant.run("state", "plant")[0]["revision"] == 1
    page.locator("#confirm").check()
    page.locator("#apply").click()
    expect(page.locator(".output")).to_contain_text("✖ FAILED")
    assert plant.run("history", "plant", "--limit", 1)[0]["changes"][0]["component"] == "bus"


def test_a_lost_or_frozen_engine_is_unmistakable(plant, page):
    plant.kill()
    expect(page.locator("#stale")).to_contain_text("connection to the engine is lost")
    expect(page.locator("#stale")).to_be_visible()
    plant.start()
    expect(page.locator("#stale")).to_be_hidden()
    plant.process.send_signal(signal.SIGSTOP)
    expect(page.locator("#stale")).to_be_visible()
    expect(page).to_have_title(re.compile("^STALE"))


def test_a_failure_and_a_return_to_service_can_be_applied(plant, page):
    for state in ("failed", "in-service"):
        suppose(page, "pump_a", state)
        page.locator("#confirm").check()
        page.locator("#apply").click()
        expect(page.locator("#components tr").first).to_contain_text(re.compile(f"pump_a.*{state.upper()}"))
        expect(page.locator("#events li").first).to_contain_text(f"pump_a {state}")
    plant.run("set", "plant", "pump_a=down", "--since", "1h")
    expect(page.locator("#events li").first).to_contain_text("passed over: pump_a down")


def test_a_value_that_cannot_be_worked_out_leaves_no_number(start_engine, page):
    engine = start_engine()
    engine.run("load", "tests/cases/short-law.toml", "tests/cases/short-law.xml", "--name", "plant")
    page.goto(f"http://{engine.address}/")
    expect(page.locator(".output")).to_contain_text("NORMAL")
    engine.run("set", "plant", "seal=up", "--since", "200h")
    expect(page.locator("#stale")).to_contain_text("cannot work out this state")
    expect(page.locator(".availability")).to_have_text("no value")
    expect(page.locator("#clock")).to_have_text("not live")


def test_a_hostile_name_stays_text(start_engine, page, tmp_path):
    components = {HOSTILE: {"unavailability": 0.01, "label": HOSTILE}, "b": {"unavailability": 0.1}}
    faults = {f"top {HOSTILE}": {"all_failed": [HOSTILE, "b"]}}
    (tmp_path / "model.json").write_text(json.dumps({"components": components, "faults": faults}))
    engine = start_engine()
    engine.run("load", tmp_path / "model.json", "--name", HOSTILE)
    engine.run("set", HOSTILE, "b=down", f"{HOSTILE}=0.5")
    page.goto(f"http://{engine.address}/")
    for part in ("#model", ".output", "#restore", "#protect", "#single-points", "#components", "#events"):
        expect(page.locator(part)).to_contain_text(HOSTILE)
    page.locator("#components tr", has_text="onerror").locator("select").select_option("down")
    page.locator("#evaluate").click()
    expect(page.locator("#comparison")).to_contain_text(HOSTILE)
    assert page.locator("img").count() == 0 and page.title() != "taken"


def test_a_read_only_token_may_look_and_not_apply(start_engine, page, tmp_path):
    (tmp_path / "tokens").write_text(f"read-only wall {'r' * 16}\nread-write desk {'w' * 16}")
    engine = start_engine("--tokens", tmp_path / "tokens")
    engine.run("load", "examples/cooling-plant.toml", "--name", "plant", token="w" * 16)
    page.goto(f"http://{engine.address}/")
    page.locator("#token").fill("r" * 16)
    page.get_by_role("button", name="Connect").click()
    suppose(page, "bus", "down")
    expect(page.locator("#what-if-problem")).to_contain_text("read-only")
    expect(page.locator("#confirm")).to_be_disabled()


def test_the_demo_says_that_it_is_simulated(start_engine, page):
    page.goto(f"http://{start_engine('--demo').address}/")
    expect(page.get_by_text("DEMO: SIMULATED EVENTS")).to_be_visible()
    expect(page.locator(".output")).to_have_count(3)
    expect(page.locator("#events")).to_contain_text("simulation")
    page.locator(".output").nth(1).click()
    expect(page.locator("#chart-output")).to_have_text("no_power")
