"""Real recordings against their labs' own results, and results computed by another program."""

import hashlib
import re

import pandas as pd
import pytest
from pytest import approx

from fatlab import Study

NO_LIFE = "43-18"


@pytest.fixture(scope="module")
def lab(alloy_folder):
    return pd.read_csv(alloy_folder / "lab-summary.csv", index_col="specimen")


def test_without_the_summary_lives_and_peaks_are_the_labs(alloy_folder, lab):
    found = {s.name: s for s in Study.open(*alloy_folder.glob("HTM_*")).specimens}
    assert found.keys() == set(lab.index)
    assert found.pop(NO_LIFE).runout
    for name, specimen in found.items():
        row, midlife = lab.loc[name], specimen.midlife
        assert (specimen.life, specimen.runout) == (approx(row.cycles_to_failure, rel=0.03), False)
        assert midlife.stress_max == approx(row.midlife_max_stress_MPa, abs=5)
        assert midlife.stress_min == approx(row.midlife_min_stress_MPa, abs=5)
        assert (specimen.hold, specimen.strain_rate) == (0, approx(1e-3, rel=0.1))


def test_every_closed_loop_has_the_area_that_another_program_found(alloy, data):
    table = pd.read_csv(data / "loops" / "alloy617-850C-computed-loops.csv")
    histories = {specimen.name: specimen.history for specimen in alloy.specimens}
    compared = 0
    for row in table[table.end_gap_fraction_of_strain_range < 0.05].itertuples():
        cycle = int(re.search(r"Cycle (\d+)", row.cycle_label)[1])
        history = histories[row.specimen]
        if cycle > 1:  # the first starts from unloaded material, and is open in stress
            (area,) = history.plastic_energy[history.cycle == cycle]
            assert area == approx(row.loop_area_MJ_per_m3, abs=1e-4), row
            compared += 1
    assert compared > 190


def test_the_sheets_status_and_comment_reach_the_fits(alloy, lab):
    (fit,) = alloy.fit("energy")
    for points in (*fit.points, *fit.exclusions):
        row = lab.loc[points.specimen].fillna("")
        assert points.status == {"Qualified": "valid", "Trend": "suspect"}[row.qualification_state]
        assert (points.comment or "") == row.lab_comment


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("energy", {"c": approx(3693, abs=0.5), "beta": approx(-1.076, abs=5e-4)}),
        ("manson", {"c": approx(3.93, abs=5e-3), "beta": approx(-0.971, abs=5e-4)}),
        (
            "sed-master",
            {
                "c_w": approx(2653, rel=0.01),
                "beta_w": approx(-0.084, abs=1e-3),
                "c_n": approx(1328, rel=0.01),
                "beta_n": approx(0.088, abs=1e-3),
            },
        ),
    ],
)
def test_life_curves(alloy, model, expected):
    (fit,) = alloy.fit(model)
    assert fit.values == expected
    assert (fit.quality.n, fit.condition.temperature) == (19, 850)
    assert [exclusion.specimen for exclusion in fit.exclusions] == [NO_LIFE]
    assert any(NO_LIFE in warning for warning in fit.warnings)
    assert any("ill-conditioned" in w for w in fit.warnings) == (model == "sed-master")


def test_the_other_direction_of_regression(alloy):
    (fit,) = alloy.with_options("energy", {"regression": "level-on-life"}).fit("energy")
    assert fit.values == {"c": approx(3112, abs=0.5), "beta": approx(-1.052, abs=5e-4)}


def test_plasticity(alloy):
    (fit,) = alloy.fit("armstrong-frederick")
    assert fit.quality.rmse < 17.5
    assert fit.values == approx({"E": 150700, "sigma_y": 192, "C": 41800, "gamma": 467}, rel=0.03)


def test_the_reference_plasticity_parameters_give_the_reference_error(alloy):
    held = {"E": 150700, "sigma_y": 192, "C": 41800, "gamma": 467}
    (fit,) = alloy.exclude(NO_LIFE).hold("armstrong-frederick", held).fit("armstrong-frederick")
    assert fit.quality.rmse == approx(17.0, abs=0.3)


def test_the_card_names_what_is_missing_and_where_the_rest_came_from(alloy, alloy_folder):
    card = alloy.card()
    reasons = {entry.model: entry.reason for entry in card.not_fitted}
    assert "fatigue limits" in reasons["dang-van"]
    for source in card.fits[0].sources:
        assert (
            source.sha256 == hashlib.sha256((alloy_folder / source.file).read_bytes()).hexdigest()
        )


def test_a_recording_with_no_cycle_column_has_the_sources_count(data):
    (specimen,) = Study.open(data / "loops" / "steel316-cyclic").specimens
    assert specimen.history.cycle.size == 15  # the sixteenth is unfinished
    assert specimen.temperature == 25


@pytest.mark.parametrize(("name", "cycles"), [("1-3c", 3), ("2_1-10c", 10)])
def test_noisy_recordings_have_the_machines_count(data, name, cycles):
    (specimen,) = Study.open(data / "loops/wavematrix-noisy" / f"sample_data_{name}.csv").specimens
    assert specimen.history.cycle[-1] == cycles
