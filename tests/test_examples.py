import numpy as np
from pytest import approx

from data_examples import make_synthetic_steel as maker
from fatlab import Study
from fatlab.study.examples import example


def test_the_shipped_files_are_the_scripts_and_say_that_they_are_synthetic(tmp_path):
    maker.main(tmp_path)
    shipped = {path.name: path.read_text() for path in example().iterdir()}
    assert shipped == {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert all(text.startswith("Synthetic") for text in shipped.values())


def test_the_example_feeds_five_models_and_gives_its_constants_back(steel):
    fits = {fit.model: fit for fit in steel.card().fits}
    assert fits.keys() >= {"armstrong-frederick", "energy", "manson", "sed-master", "dang-van"}
    law = {"E": maker.E, "sigma_y": maker.SIGMA_Y, "C": maker.C, "gamma": maker.GAMMA}
    assert fits["armstrong-frederick"].values == approx(law, rel=0.03)
    low, high = fits["energy"].parameters["beta"].ci95
    assert low < maker.ENERGY_BETA < high


def test_the_recordings_alone_give_the_sheets_lives(steel):
    alone = Study.open(*example().glob("S*.csv"), diameter=maker.DIAMETER).specimens
    assert [s.runout for s in alone] == [s.runout for s in steel.specimens]
    assert np.array([s.life for s in alone]) == approx([s.life for s in steel.specimens], rel=0.01)
