import io
import os
import sys

import pytest

from fatlab.cli import streams
from fatlab.cli.main import main


@pytest.mark.parametrize(
    ("encoding", "text", "shown"),
    [
        ("cp1252", "N^−1.07 ± 2 at 850 °C", "N^-1.07 ± 2 at 850 °C"),
        ("cp1252", "Δεp ≥ 5 %, σy", "Deltaepsilonp >= 5 %, sigmay"),
        ("ascii", "10³ MJ/m³ ± 2 µm", "10^3 MJ/m^3 +/- 2 um"),
        ("ascii", "10⁻¹² s", "10^-12 s"),
        ("cp437", "Łódź 試験", "?ódz ??"),
        ("utf-8", "a\udcffb", "a?b"),
    ],
)
def test_what_a_console_lacks_is_spelt_out(monkeypatch, encoding, text, shown):
    console = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", console)
    streams.prepare()
    print(text, end="")
    assert console.buffer.getvalue().decode(encoding) == shown


def test_with_no_console_errors_go_to_a_log(monkeypatch, tmp_path):
    monkeypatch.setattr("platformdirs.user_log_path", lambda *_, **__: tmp_path)
    monkeypatch.setattr(sys, "argv", ["fatlab", "reduce", str(tmp_path / "absent.csv")])
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    monkeypatch.setenv("PYTHONFAULTHANDLER", "1")
    with pytest.raises(SystemExit, match="1"):
        main()
    sys.stderr.close()
    assert "absent.csv" in (tmp_path / "last-run.log").read_text("utf-8")
    assert not os.environ["PYTHONFAULTHANDLER"]
