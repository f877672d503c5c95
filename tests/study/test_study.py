import pytest
from pytest import approx

import fatlab
from fatlab import InputError, Study

HEADER = "specimen,plastic energy [MJ/m3],cycles to failure"


def two_groups(write, column, first, second):
    """W = 100 N^-0.5 in the first group, and 10 N^-0.5 in the second."""
    rows = [f"A{n},{100 / n},{n * n},{value}" for n, value in zip((10, 20, 50), first, strict=True)]
    rows += [
        f"B{n},{10 / n},{n * n},{value}" for n, value in zip((10, 20, 50), second, strict=True)
    ]
    return Study.open(write("t.csv", "\n".join([f"{HEADER},{column}", *rows])))


@pytest.mark.parametrize(
    ("column", "first", "second"),
    [
        ("temperature [C]", (648, 650, 653), (850, 850, 850)),
        ("temperature [C]", (20, 20, 20), ("", "", "")),
        ("hold time [min]", (0, 0, 0), (10, 10, 10)),
        ("strain rate [1/s]", (1e-5, 2e-5, 6e-5), (1e-3, 3e-3, 9e-3)),
        ("heat", "aaA", "bbb"),
        ("material", "xxx", "yyy"),
    ],
)
def test_conditions_are_not_mixed_unless_asked(write, column, first, second):
    study = two_groups(write, column, first, second)
    assert [fit.values["c"] for fit in study.fit("energy")] == approx([100, 10])
    (pooled,) = study.pooled().fit("energy")
    assert pooled.quality.n == 6
    assert "pooled" in " ".join(pooled.warnings)


def test_a_hold_can_be_for_one_condition_and_can_be_freed(write):
    study = two_groups(write, "temperature [C]", [20] * 3, [600] * 3)
    held = study.hold("energy", {"beta": -0.4}, study.fit("energy")[1].condition)
    assert [fit.values["beta"] for fit in held.fit("energy")] == approx([-0.5, -0.4])
    assert held.hold("energy", {"beta": None}).fit("energy") == study.fit("energy")


def test_a_condition_that_gives_no_fit_is_named_on_the_card(write):
    card = two_groups(write, "temperature [C]", [20] * 3, [20, 20, 600]).card()
    (refused,) = (entry for entry in card.not_fitted if entry.model == "energy")
    assert (refused.condition.temperature, "B50" in refused.reason) == (600, True)


def test_an_edit_makes_a_new_study_and_refits_only_what_it_touches(steel):
    edited = steel.exclude("S05", "Bent on mounting.")
    (before,), (after,) = steel.fit("energy"), edited.fit("energy")
    assert (before.quality.n, after.quality.n) == (10, 9)
    assert [(e.specimen, e.reason) for e in after.exclusions] == [("S05", "Bent on mounting.")]
    assert edited.fit("dang-van")[0] is steel.fit("dang-van")[0]
    assert edited.include("S05").fit("energy") == [before]


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda study: study.exclude("S99"), "Nothing is named"),
        (lambda study: study.hold("energy", {"gamma": 1}), "no parameter 'gamma'"),
        (lambda study: study.hold("energy", {"c": -1}), "positive"),
        (lambda study: study.fit("basquin"), "no model"),
    ],
)
def test_an_edit_that_makes_no_sense_is_refused(steel, edit, message):
    with pytest.raises(InputError, match=message):
        edit(steel)


def test_the_public_names_exist():
    assert all(hasattr(fatlab, name) for name in fatlab.__all__)
