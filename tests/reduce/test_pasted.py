import hashlib

from fatlab.read.options import Options
from fatlab.reduce.campaign import reduce_text

TEXT = "specimen\tstress amplitude [MPa]\tcycles to failure\nA\t300\t12000\nB\t250\t90000\n"


def test_a_pasted_table_is_reduced_with_its_checksum():
    first, second = reduce_text("Pasted", TEXT, Options()).specimens
    assert (first.life, second.midlife.stress_amplitude) == (12000, 250)
    assert first.sources[0].file == "Pasted"
    assert first.sources[0].sha256 == hashlib.sha256(TEXT.encode()).hexdigest()


def test_a_row_with_no_mean_stress_has_no_peaks():
    midlife = reduce_text("Pasted", TEXT, Options()).specimens[0].midlife
    assert (midlife.stress_max, midlife.stress_min) == (None, None)
