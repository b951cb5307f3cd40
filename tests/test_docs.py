import re
import subprocess
import sys
from pathlib import Path

from docs.generate import pages
from tests.sets import open_set
from tuiseq.saved.presets import load_preset
from tuiseq.saved.set_reading import read_set

ROOT = Path(__file__).parents[1]


def example(page, language):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL)[1]


def test_the_generated_pages_are_current():
    for path, text in pages().items():
        assert path.read_text("utf-8") == text, "run `make docs`"


def test_every_link_leads_somewhere():
    for page in (*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")):
        for target in re.findall(r"\]\(([\w./-]+)[#)]", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page, target)


def test_the_example_set_and_preset_read(write):
    assert read_set(example("formats.md", "toml").encode(), "t")[0].tracks["lead.solfege"].levels["pan"] == 20
    assert load_preset(write("p.json", example("formats.md", "json"))).effects[0].type == "rotary"


def test_the_examples_of_mixing_play_without_a_word(write):
    examples = re.findall(r"```solfege\n(.*?)```", (ROOT / "docs" / "mixing.md").read_text("utf-8"), re.DOTALL)
    assert [open_set(write("a.solfege", text)).readings[0].diagnostics for text in examples] == [()] * 4


def test_the_example_effect_works(write):
    script = example("architecture.md", "python") + (
        "import numpy\n"
        "Swap(44100, {'amount': 25}).process(audio := numpy.array([[1], [0]], 'f'))\n"
        "assert audio.tolist() == [[0.75], [0.25]]"
    )
    subprocess.run([sys.executable, write("swap.py", script)], check=True)
