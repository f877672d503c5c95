"""Turn an SVG drawing into a Windows icon: make_icon.py SVG ICO. Needs typst and Pillow."""

import io
import sys
from pathlib import Path

import typst
from PIL import Image

SIZES = [(size, size) for size in (16, 20, 24, 32, 48, 64, 256)]
PAGE = b"""#set page(width: 1in, height: 1in, margin: 0pt, fill: none)
#image(bytes(sys.inputs.svg), width: 100%)"""


def main(svg: Path, ico: Path) -> None:
    drawn = typst.compile(PAGE, format="png", ppi=512, sys_inputs={"svg": svg.read_text("utf-8")})
    assert isinstance(drawn, bytes)
    Image.open(io.BytesIO(drawn)).save(ico, sizes=SIZES)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
