import numpy as np
import pytest
from pytest import approx

from fatlab import InputError, Study
from tests.synthetic import STEEL_304L, channels, csv, peaks, recording

FAILS_AT_90 = peaks(np.interp(np.arange(1, 101), [80, 100], [200, 119]), np.full(100, -200))


def by_name(folder, **facts):
    return {specimen.name: specimen for specimen in Study.open(folder, **facts).specimens}


def test_files_and_rows_join_by_name(write, tmp_path):
    write("deep/er/A-1_loops.csv", recording())
    write("A-1 peaks.csv", FAILS_AT_90)
    write("A-10.csv", recording(amplitude=0.002))
    write("sheet.csv", "specimen,temperature [C],comment\na_1,320,first\nA10,20,tenth\nB,20,lost\n")
    study = Study.open(tmp_path)
    tenth, first = study.specimens
    assert first.files == ("A-1 peaks.csv", "deep/er/A-1_loops.csv", "sheet.csv")
    assert (first.name, first.life, first.temperature, first.comment) == ("a_1", 90, 320, "first")
    assert (tenth.name, tenth.comment) == ("A10", "tenth")
    assert "line 4: 'B' has no usable recording" in study.skipped[0].reason


def test_names_that_differ_only_in_where_the_separator_falls_stay_apart(write, tmp_path):
    write("4-11.csv", recording())
    write("41-1.csv", recording(amplitude=0.002))
    write("sheet.csv", "specimen,cycles to failure\n41-1,500\n4-11,100\n")
    assert {name: s.life for name, s in by_name(tmp_path).items()} == {"4-11": 100, "41-1": 500}


def test_one_name_in_two_folders_is_two_specimens_each_with_its_own_sheet(write, tmp_path):
    for folder, amplitude in (("20", 0.004), ("600", 0.002)):
        write(f"{folder}/A1.csv", recording(amplitude=amplitude))
        write(f"{folder}/sheet.csv", f"specimen,temperature [C]\nA1,{folder}\n")
    assert {n: s.temperature for n, s in by_name(tmp_path).items()} == {"20/A1": 20, "600/A1": 600}


def test_a_folder_a_specimen(write, tmp_path):
    write("A1/loops.csv", recording())
    write("A1/peaks.csv", FAILS_AT_90)
    assert {name: s.life for name, s in by_name(tmp_path).items()} == {"A1": 90}


def test_what_cannot_be_used_is_listed_and_the_rest_goes_on(write, tmp_path):
    write("A1.csv", recording())
    write("A1 copy.csv", recording())
    write("notes.txt", "The furnace failed.\n")
    (tmp_path / "gone.csv").symlink_to(tmp_path / "nowhere")
    (tmp_path / "circle").symlink_to(tmp_path)
    study = Study.open(tmp_path)
    assert [specimen.name for specimen in study.specimens] == ["A1"]
    assert [entry.file for entry in study.skipped] == ["A1 copy.csv", "gone.csv", "notes.txt"]


def test_the_sheets_life_wins_and_the_disagreement_shows(write, tmp_path):
    write("A1.csv", FAILS_AT_90)
    write("sheet.csv", "specimen,cycles to failure\nA1,70\n")
    specimen = by_name(tmp_path)["A1"]
    assert (specimen.life, specimen.recorded_life, specimen.midlife.cycle) == (70, 90, 35)
    assert "The recording gives 90" in specimen.warnings[0]


@pytest.mark.parametrize(
    ("cells", "life", "runout"), [(",", None, False), (",yes", 6, True), (",no", 6, False)]
)
def test_the_sheet_settles_a_flat_end(write, tmp_path, cells, life, runout):
    write("A1.csv", recording())
    write("sheet.csv", f"specimen,cycles to failure,runout\nA1,{cells}\n")
    specimen = by_name(tmp_path)["A1"]
    assert (specimen.life, specimen.runout) == (life, runout)


def test_a_sheet_comes_before_a_file_and_a_file_before_a_flag(write, tmp_path):
    for name, amplitude in (("A", 0.002), ("B", 0.003)):
        columns = channels(STEEL_304L, amplitude)
        write(f"{name}.csv", csv(columns | {"temperature [C]": np.full(1201, 300)}))
    write("C.csv", recording())
    write("sheet.csv", "specimen,temperature [C]\nA,350\n")
    found = by_name(tmp_path, temperature=20)
    assert [found[name].temperature for name in "ABC"] == [350, 300, 20]
    assert "the recording 300 °C" in " ".join(found["A"].warnings)


def test_a_sheets_diameter_comes_before_an_area_by_flag(write, tmp_path):
    made = channels(STEEL_304L, 0.004)
    force = made["stress [MPa]"] * np.pi * 16
    write("A.csv", csv({"strain [mm/mm]": made["strain [mm/mm]"], "force [N]": force}))
    write("sheet.csv", "specimen,diameter [mm]\nA,8\n")
    assert by_name(tmp_path, area=10)["A"].midlife.stress_max == approx(205.2, abs=0.1)


def test_sheets_that_disagree_are_refused(write, tmp_path):
    write("A1.csv", recording())
    write("one.csv", "specimen,cycles to failure\nA1,70\n")
    write("two.csv", "specimen,reversals\nA1,70\n")
    with pytest.raises(InputError, match="disagree on the life of 'A1'"):
        Study.open(tmp_path)


def test_status_and_fracture_location_come_from_the_sheet(write, tmp_path):
    write("lives.csv", "specimen,life,plastic energy [MJ/m3]\nA,10,9\nB,100,5\nC,900,1\n")
    write(
        "notes.csv", "specimen,status,fracture location\nA,Invalid,gauge\nB,,shoulder\nC,,gauge\n"
    )
    study = Study.open(tmp_path)
    assert [s.status for s in study.specimens] == ["invalid", "suspect", "valid"]
    assert list(study.excluded) == ["A"]


def test_a_row_gives_what_follows_from_it(write):
    header = "life,strain amplitude [%],stress amplitude [MPa],modulus [GPa],plastic energy [MJ/m3]"
    midlife = Study.open(write("t.csv", f"{header}\n100,0.5,400,200,3\n")).specimens[0].midlife
    assert (midlife.plastic_strain_range, midlife.total_energy) == approx((0.006, 3.4))


def test_rows_that_share_a_name_are_told_apart(write):
    study = Study.open(write("t.csv", "specimen,life,plastic energy [MJ/m3]\nA,10,9\nA,100,5\n"))
    assert [(s.name, s.life) for s in study.specimens] == [("A", 10), ("A (2)", 100)]
