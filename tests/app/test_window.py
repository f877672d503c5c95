import threading

import numpy as np
import openpyxl
from PySide6.QtCore import QPointF, Qt
from pytest import approx

from fatlab import Study, load_card
from tests import synthetic


def drawn(view):
    return view.drawn


def test_the_real_campaign_goes_through_the_window_to_a_workbook(
    user, alloy_folder, alloy, tmp_path
):
    user.drop(alloy_folder)
    assert user.page("Specimens").table.model().rowCount() == 20
    user.save_as(user.page("Card").buttons[".xlsx"], tmp_path / "card.xlsx")
    rows = openpyxl.load_workbook(tmp_path / "card.xlsx")["energy"].iter_rows(values_only=True)
    assert next(row[2] for row in rows if row[0] == "beta") == approx(-1.076, abs=5e-4)
    assert user.window.session.state.card == alloy.card()


def test_a_specimen_shows_its_loops_peaks_and_notes(on_example, steel):
    page, specimen = on_example.page("Specimens"), steel.specimens[5]
    assert len(drawn(page.plots.loops)) == 10
    on_example.window.subjects.setCurrentItem(on_example.window.subjects.item("S06"))
    assert len(drawn(page.plots.loops)) == len(specimen.loops) + 1
    assert drawn(page.plots.loops)[-1].x.max() == approx(0.5, abs=0.005)
    assert drawn(page.plots.peaks)[0].y[-1] == specimen.history.stress_max[-1]
    assert (page.plots.loops.labels, page.plots.peaks.labels[1]) == (
        ("Strain [%]", "Stress [MPa]"),
        "Peak stress [MPa]",
    )
    assert "knife edge" in page.details.toPlainText()


def test_every_fit_is_drawn_over_its_data_with_residuals(on_example):
    for name in ("Plasticity", "Life", "Fatigue limit"):
        page = on_example.page(name)
        for index in range(page.panel.model_choice.count()):
            page.panel.model_choice.setCurrentIndex(index)
            if page.views.plots.isVisible():
                fit, (main, residuals) = on_example.fit(page.model.name), page.views.plots.pairs[0]
                shown = {item.name: item.y for item in drawn(residuals)}
                assert {p.specimen for p in fit.points} <= {item.name for item in drawn(main)}
                assert shown[fit.points[1].specimen] == approx(fit.points[1].values["residual"])
            else:
                assert page.model.name not in {
                    f.model for f in on_example.window.session.state.card.fits
                }


def test_a_click_on_a_log_plot_selects_that_specimen(on_example, steel, qtbot):
    canvas = on_example.page("Life").views.plots.pairs[0][0].canvas
    specimen = steel.specimens[-1]
    qtbot.wait(100)
    place = QPointF(*np.log10([specimen.life, specimen.midlife.plastic_energy]))
    pixel = canvas.mapFromScene(canvas.getViewBox().mapViewToScene(place))
    qtbot.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=pixel)
    qtbot.waitUntil(lambda: on_example.window.session.selection == "S10")
    assert on_example.window.subjects.currentItem().text(0) == "S10"


def test_typing_a_value_holds_it_and_refits_and_unticking_frees_it(on_example, steel):
    model = "armstrong-frederick"
    gamma = on_example.page("Plasticity").panel.parameters.rows[3]
    on_example.type(gamma.entry, "250,5")
    assert on_example.fit(model).values == steel.hold(model, {"gamma": 250.5}).fit(model)[0].values
    assert on_example.fit(model).parameters["gamma"].origin == "manual"
    assert gamma.hold.isChecked()
    on_example.click(gamma.hold)
    assert on_example.fit(model) == steel.fit(model)[0]


def test_a_bad_value_is_refused_and_put_back(on_example):
    row = on_example.page("Plasticity").panel.parameters.rows[1]
    before = row.entry.text()
    for text, message in (("-5", "positive"), ("41,800", "plain number")):
        on_example.type(row.entry, text)
        assert message in on_example.window.banner.text.text()
        assert row.entry.text() == before


def test_an_export_has_every_edit_even_those_still_being_fitted(on_example, tmp_path):
    page = on_example.page("Card")
    on_example.type(page.material, "Batch 7")
    on_example.tick("S06", False)
    on_example.tick("S07", False)
    on_example.save_as(page.buttons[".json"], tmp_path / "card")
    card = load_card(tmp_path / "card.json")
    assert card.material.name == "Batch 7"
    assert [e.specimen for e in card.fits[0].exclusions] == ["S06", "S07"]
    assert card == on_example.window.session.state.card


def test_work_runs_off_the_gui_thread_and_cancel_undoes_the_edit(on_example, monkeypatch, qtbot):
    window, entered, leave = on_example.window, threading.Event(), threading.Event()
    card = Study.card

    def slow_card(study, progress):
        if threading.current_thread() is threading.main_thread():  # the test's end
            return card(study, progress)
        progress(0.5, "Half way")
        entered.set()
        assert leave.wait(60)
        return card(study, progress)

    monkeypatch.setattr(Study, "card", slow_card)
    on_example.tick("S06", False)
    qtbot.waitUntil(lambda: entered.is_set() and window.status.bar.value() == 50, timeout=60_000)
    assert window.status.cancel.isVisible()
    window.status.cancel.click()
    leave.set()
    on_example.wait()
    assert not window.session.state.study.excluded
    assert window.subjects.item("S06").checkState(0) == Qt.CheckState.Checked
    assert not window.status.cancel.isVisible()


def test_an_empty_page_says_what_it_needs_and_its_template_then_works(user, write, tmp_path):
    user.drop(write("A1.csv", synthetic.recording()))
    page = user.page("Fatigue limit")
    assert "reversed torsion" in page.no_fit.reason.text()
    user.save_as(page.no_fit.template, tmp_path / "limits.csv")
    with (tmp_path / "limits.csv").open("a") as table:
        table.write("bending,540,0\ntorsion,320,0\n")
    user.drop(tmp_path / "limits.csv")
    assert user.fit("dang-van").values["b"] == approx(320)
    assert len(user.window.session.state.study.specimens) == 1


def test_names_are_shown_as_text(user, write):
    user.drop(
        write("t.csv", "specimen,life,plastic energy [MJ/m3]\n<b>7</b>,10,9\n=A1,90,2\nC,900,1\n")
    )
    user.tick("<b>7</b>", False)
    user.wait()
    assert "Left out: <b>7</b>." in user.page("Life").panel.notes.toPlainText()
    assert "Left out: <b>7</b>." in user.page("Card").preview.toPlainText()


def test_a_large_study_is_drawn_in_turns_and_ends_whole(user, write, qtbot):
    rows = [(10 / n, 100 * n**1.5) for n in range(1, 61)]
    user.drop(write("t.csv", synthetic.life_table(rows)))
    qtbot.waitUntil(lambda: len(user.page("Specimens").table.texts) == 60)
    main = user.page("Life").views.plots.pairs[0][0]
    user.window.session.select("T7")
    qtbot.waitUntil(lambda: [d.name for d in main.drawn if d.name][-1:] == ["T7"])
    assert len([d for d in main.drawn if d.name]) == 60
