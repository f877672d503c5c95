import pytest
from PySide6.QtCore import Qt

from fatlab import load_card, save_card
from fatlab.card.approval import identity_of, in_words
from fatlab.export.solvers import export_card
from tests import cards


def panel_of(user):
    page = user.page("Card")
    page.tabs.setCurrentWidget(page.solvers)
    user.wait()
    return page.solvers


def item(panel, title):
    return panel.targets.findItems(title, Qt.MatchFlag.MatchStartsWith)[0]


def choose(user, panel, title):
    panel.targets.setCurrentItem(item(panel, title))
    user.wait()


@pytest.fixture
def open_card(user, tmp_path):
    def open_card(*fits, suffix=".json", **material):
        save_card(cards.card(*fits, **material), tmp_path / f"typed{suffix}")
        user.drop(tmp_path / f"typed{suffix}")
        return load_card(tmp_path / f"typed{suffix}")

    return open_card


def test_the_preview_is_the_exact_text_and_follows_the_study(on_example):
    user, session = on_example, on_example.window.session
    panel = panel_of(user)
    assert panel.text.toPlainText() == export_card(session.card, "abaqus")
    choose(user, panel, "MFront")
    user.type(panel.options.poisson, "0,29")
    user.type(user.page("Card").material, "Batch 7")
    assert "Batch 7" in panel.text.toPlainText()
    assert panel.text.toPlainText() == export_card(session.card, "mfront", poisson=0.29)
    user.type(panel.options.poisson, "7")
    assert "cannot be 7" in panel.remarks.text() and not panel.text.toPlainText()


def test_ticked_targets_are_written_with_their_proofs(on_example, tmp_path):
    panel = panel_of(on_example)
    for title in ("Abaqus", "pyLife"):
        item(panel, title).setCheckState(Qt.CheckState.Checked)
    on_example.click(panel.options.proof)
    on_example.save_as(panel.save, tmp_path)
    assert {path.name.removeprefix("Synthetic_steel_") for path in tmp_path.iterdir()} == {
        *("abaqus.inp", "abaqus-proof.inp", "abaqus-expected.csv"),
        *("pylife.py", "pylife-proof.py"),
    }
    panel.files.setCurrentIndex(1)
    assert (tmp_path / panel.files.tabToolTip(1)).read_text() == panel.text.toPlainText()


def test_a_refusal_is_shown_in_place_and_a_refit_lifts_it(user, open_card):
    open_card(cards.fit(cards.FIVE))
    panel = panel_of(user)
    choose(user, panel, "Cast3M")
    assert "5 backstresses" in panel.remarks.text() and not panel.save.isEnabled()
    user.click(panel.options.refit)
    assert "off by at most" in panel.remarks.text() and "CHABOCHE2" in panel.text.toPlainText()


def test_a_table_or_one_of_its_temperatures_is_chosen(user, open_card):
    card = open_card(*cards.TABLE)
    panel = panel_of(user)
    assert panel.options.law.currentText() == "chaboche: 20 to 600 °C"
    choose(user, panel, "OpenSees")
    assert "takes one temperature" in panel.remarks.text()
    user.qtbot.keyClick(panel.options.law, Qt.Key.Key_End)
    user.wait()
    assert panel.text.toPlainText() == export_card(card, "opensees", temperature=600)


def test_a_workbook_opened_alone_shows_its_facts_as_text_and_exports(user, open_card, tmp_path):
    card = open_card(cards.fit(cards.CASE_A), suffix=".xlsx", batch="<b>7</b>")
    page = user.page("Card")
    assert "Batch: <b>7</b>" in page.preview.toPlainText()
    assert page.identity.text() == in_words(identity_of(card))
    assert page.material.isReadOnly() and not page.results.isEnabled()
    user.save_as(page.buttons[".pdf"], tmp_path / "report")
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")


def test_one_action_writes_every_tests_results_and_spares_the_labs_own(on_example, tmp_path, write):
    own = write("taken/results.xlsx", "the lab's")
    on_example.save_as(on_example.page("Card").results, own.parent)
    assert [path.read_text() for path in own.parent.iterdir()] == ["the lab's"]
    (tmp_path / "free").mkdir()
    on_example.save_as(on_example.page("Card").results, tmp_path / "free")
    names = {path.name for path in (tmp_path / "free").iterdir()}
    assert names == {"results.xlsx", "results.pdf", "cycles.csv"}


def test_advice_names_the_fields_of_the_page(user, open_card):
    open_card(cards.fit(cards.CASE_A), poisson=None)
    remarks = panel_of(user).remarks.text()
    assert "or under “Poisson" in remarks and "--" not in remarks


def test_what_was_typed_for_one_material_does_not_reach_the_next(user, open_card):
    open_card(cards.fit(cards.CASE_A))
    panel, design = panel_of(user), user.window.pages["Design check"].form
    for field, text in ((panel.options.poisson, "0,25"), (panel.options.name, "OLD")):
        user.type(field, text)
    design.numbers["poisson"].setText("0.25")
    card = open_card(cards.fit(cards.CASE_A), name="Next")
    assert panel_of(user).text.toPlainText() == export_card(card, "abaqus")
    assert design.numbers["poisson"].value() is None


def test_the_steered_law_is_offered_first_and_a_revision_gets_its_own_file(
    user, campaign, tmp_path
):
    user.drop(campaign)
    law = "armstrong-frederick"
    user.window.session.edit(
        lambda s: s.approve("Lab").keep("chaboche").hold(law, {"sigma_y": 111})
    )
    panel = panel_of(user)
    assert "\n111, " in panel.text.toPlainText().replace("111.0,", "111,").replace("111.,", "111,")
    assert "The card has armstrong-frederick and chaboche" in panel.remarks.text()
    user.save_as(panel.save, tmp_path)
    assert [path.name for path in tmp_path.glob("*.inp")] == ["tests_abaqus_rev2.inp"]
