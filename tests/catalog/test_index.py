import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from docs.generate import declared_in, index
from tuiseq.catalog.catalog import ALL_EFFECTS, EFFECTS, INSTRUMENTS, Catalog
from tuiseq.catalog.index import INDEX, index_text, read_index
from tuiseq.catalog.parameters import Number

ROOT = Path(__file__).parents[2]
NEW_EFFECT = """
from tuiseq.catalog.parameters import Number
from tuiseq.dsp.effect import Effect

class Swap(Effect):
    name, category, summary = "swap", "Modulation", "Left for right"
    parameters = (Number("amount", 0, 100, 100, "%", "50% is mono"),)
"""


def python(*arguments: str, folder: Path = ROOT) -> str:
    return subprocess.run(
        [sys.executable, *arguments], cwd=folder, stdout=subprocess.PIPE, text=True, check=True
    ).stdout


def modules_after(code: str) -> set[str]:
    return set(python("-c", f"{code}\nimport sys\nprint(*sys.modules)").split())


def test_the_index_is_current():
    is_current = INDEX.read_text("utf-8") == index()
    assert is_current, "run `make docs`"


@pytest.mark.parametrize("package", [*INSTRUMENTS.packages, *ALL_EFFECTS.packages])
def test_the_index_gives_back_what_the_classes_declare(package):
    assert read_index()[package] == list(declared_in(package)), "run `make docs`"


def test_parsing_every_instrument_and_effect_loads_no_numpy_and_none_of_their_classes():
    loaded = modules_after(
        "from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS\n"
        "[catalog.parse(name) for catalog in (INSTRUMENTS, ALL_EFFECTS) for name in catalog.by_name]"
    )
    assert not loaded & {"numpy", "tuiseq.dsp", "tuiseq.note_effects"}


def test_asking_for_a_class_imports_only_its_own_module():
    loaded = modules_after("from tuiseq.dsp.classes import effect_class\neffect_class('gate')")
    assert {name for name in loaded if name.startswith("tuiseq.dsp.effects.")} == {"tuiseq.dsp.effects.gate"}


@pytest.mark.parametrize(
    "change",
    [
        {"name": "other"},
        {"parameters": ()},
        {"class_path": "tuiseq.dsp.effects.gone:Gate"},
        {"class_path": "tuiseq.dsp.effects.gate:Gone"},
    ],
)
def test_a_class_that_the_index_does_not_match_says_what_to_run(change):
    stale, declaration = Catalog("effect", ()), replace(EFFECTS["gate"], **change)
    stale.by_name = {declaration.name: declaration}
    with pytest.raises(RuntimeError, match="run `make docs`"):
        stale.load_class("gate")


def test_a_kind_of_parameter_from_outside_the_catalog_is_refused():
    class Odd(Number): ...

    with pytest.raises(TypeError, match="move it to tuiseq/catalog"):
        index_text({"effects": [replace(EFFECTS["gate"], parameters=(Odd("odd", 0, 1, 0, "", ""),))]})


def test_one_new_file_joins_the_catalog_even_if_the_index_is_broken(tmp_path):
    for folder in ("tuiseq", "docs", "presets"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / "tuiseq/dsp/effects/swap.py").write_text(NEW_EFFECT)
    (tmp_path / INDEX.relative_to(ROOT)).write_text("<<<<<<< HEAD")
    python("-m", "docs.generate", folder=tmp_path)
    assert "Left for right" in python("-m", "tuiseq", "list", "effects", folder=tmp_path)
