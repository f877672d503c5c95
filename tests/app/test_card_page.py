from PySide6.QtCore import Qt

from fatlab.export.solvers import export_card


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


def test_one_action_writes_every_tests_results_and_spares_the_labs_own(on_example, tmp_path, write):
    own = write("taken/results.xlsx", "the lab's")
    on_example.save_as(on_example.page("Card").results, own.parent)
    assert [path.read_text() for path in own.parent.iterdir()] == ["the lab's"]
    (tmp_path / "free").mkdir()
    on_example.save_as(on_example.page("Card").results, tmp_path / "free")
    names = {path.name for path in (tmp_path / "free").iterdir()}
    assert names == {"results.xlsx", "results.pdf", "cycles.csv"}
