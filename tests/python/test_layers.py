"""The check that keeps the core's layers apart."""

import pytest

import layers


@pytest.mark.parametrize(
    ("path", "code", "fault"),
    [
        ("low/a.rs", "use crate::low::{b, c::D};", None),
        ("high/a.rs", "use crate::{high::B, low::{C, D}};", None),
        ("low/deep/a.rs", "use super::super::B; // crate::high", None),
        ("low/a.rs", "\nuse crate::high::B;", "a.rs:2: low uses high, a later layer"),
        ("low/a.rs", "use crate::{\n    low::{B, C},\n    high::D,\n};", "low uses high"),
        ("low/a.rs", "fn f() { crate::high::g() }", "low uses high"),
        ("low/mod.rs", "use super::high::B;", "low uses high"),
        ("low/a.rs", "use crate::Exported;", "hides its layer"),
        ("stray.rs", "", "in none of the layers"),
    ],
)
def test_only_an_import_that_goes_the_wrong_way_is_a_fault(tmp_path, path, code, fault):
    (tmp_path / "lib.rs").write_text("mod low;\npub mod high;\npub use high::Exported;\n")
    (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / path).write_text(code)
    found = list(layers.faults(tmp_path))
    assert len(found) == (fault is not None) and all(fault in it for it in found)
