"""A plot as the bytes of a PNG, SVG or PDF file."""

from typing import Any

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRect, QRectF, QSizeF
from PySide6.QtGui import QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

_FINENESS = 2
_SCREEN_DPI = 96


def image(canvas: Any) -> QImage:
    picture = QImage(canvas.size() * _FINENESS, QImage.Format.Format_RGB32)
    _paint(canvas, picture, _FINENESS)
    return picture


def rendered(canvas: Any, suffix: str) -> bytes:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    if suffix == ".svg":
        drawing = QSvgGenerator()
        drawing.setOutputDevice(buffer)
        drawing.setSize(canvas.size())
        drawing.setViewBox(QRect(canvas.rect()))
        drawing.setResolution(_SCREEN_DPI)
        _paint(canvas, drawing, 1)
    elif suffix == ".pdf":
        page = QPdfWriter(buffer)
        page.setResolution(_SCREEN_DPI)
        page.setPageSize(QPageSize(QSizeF(canvas.size()) / _SCREEN_DPI, QPageSize.Unit.Inch))
        page.setPageMargins(QMarginsF())
        _paint(canvas, page, 1)
    else:
        image(canvas).save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def _paint(canvas: Any, device: QPaintDevice, scale: int) -> None:
    """In export mode pyqtgraph draws symbols as shapes, and not as cached pixels."""
    items = [item for item in canvas.scene().items() if hasattr(item, "setExportMode")]
    source = canvas.mapToScene(canvas.viewport().rect()).boundingRect()
    target = QRectF(0, 0, scale * canvas.width(), scale * canvas.height())
    painter = QPainter(device)
    try:
        for item in items:
            item.setExportMode(
                True, {"antialias": True, "painter": painter, "resolutionScale": scale}
            )
        painter.fillRect(target, canvas.backgroundBrush())
        canvas.scene().render(painter, target, source)
    finally:
        painter.end()
        for item in items:
            item.setExportMode(False)
