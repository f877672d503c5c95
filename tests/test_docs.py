import re
from pathlib import Path

import pytest

from fatlab import load_card

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(
        f"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL
    )


def test_the_python_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (code,) = blocks("using.md", "python")
    exec(code.replace("data_examples", (ROOT / "data_examples").as_posix()), {})
    assert load_card("card.json").fits[0].exclusions[0].specimen == "S06"


def test_the_card_typed_by_hand_loads(write):
    assert load_card(write("card.json", blocks("card.md", "json")[0])).material.poisson == 0.3


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
