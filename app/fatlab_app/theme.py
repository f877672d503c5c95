"""Colours that follow the light or dark palette, and each specimen's own."""

from typing import TYPE_CHECKING

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

if TYPE_CHECKING:
    from fatlab import Study

# Okabe and Ito's colour-blind-safe set, with olive and violet for its yellow and black,
# which vanish on one background or the other.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#999933", "#8877CC")
_SYMBOLS = ("o", "s", "d", "t")
GREY = "#8C8C8C"


def marks(study: "Study") -> dict[str, tuple[str, str]]:
    """Colour and symbol by name."""
    return {
        subject.name: (_COLOURS[i % len(_COLOURS)], _SYMBOLS[i // len(_COLOURS) % len(_SYMBOLS)])
        for subjects in (study.specimens, study.limits)
        for i, subject in enumerate(subjects)
    }


def paper() -> QColor:
    return QApplication.palette().color(QPalette.ColorRole.Base)


def ink() -> QColor:
    return QApplication.palette().color(QPalette.ColorRole.Text)


def is_dark() -> bool:
    return paper().lightness() < 128


def muted() -> str:
    return "#A8A8A8" if is_dark() else "#5F5F5F"


def caution() -> tuple[str, str]:
    """Text and background of a warning."""
    return ("#FFD98A", "#4A3A14") if is_dark() else ("#6B4200", "#FFF4DC")


def faded(colour: str | QColor, opacity: float) -> QColor:
    shade = QColor(colour)
    shade.setAlphaF(opacity)
    return shade
