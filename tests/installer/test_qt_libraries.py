import sys

import pytest

from fatlab import InputError
from fatlab.cli.window import open_window
from installer import qt_libraries

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux lacks Qt's libraries")
ABSENT = {"libnot-there.so.9": ("libnot-there9", "not-there")}


@pytest.fixture
def commands(monkeypatch):
    """The commands that would have run on Debian."""
    ran = []
    monkeypatch.setattr("shutil.which", lambda name: name == "apt-get")
    monkeypatch.setattr("subprocess.call", lambda command, **_: ran.append(command))
    return ran


def test_without_the_right_to_install_the_exact_command_is_named(commands, monkeypatch):
    monkeypatch.setattr("os.geteuid", lambda: 1000)
    with pytest.raises(SystemExit, match="sudo apt-get install -y libnot-there9"):
        qt_libraries.ensure(ABSENT)
    assert not commands


def test_root_installs_only_what_is_missing(commands, monkeypatch):
    monkeypatch.setattr("os.geteuid", lambda: 0)
    with pytest.raises(SystemExit):
        qt_libraries.ensure(ABSENT | {"libm.so.6": ("libc6", "glibc")})
    assert commands[-1] == ["apt-get", "install", "-y", "libnot-there9"]


def test_the_window_names_a_system_library_that_is_missing(monkeypatch):
    def lacking(_):
        raise OSError("libxcb-cursor.so.0: cannot open shared object file")

    monkeypatch.setattr("ctypes.CDLL", lacking)
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    with pytest.raises(InputError, match=r"libxcb-cursor.*Install the system package"):
        open_window([])
