"""A simple picture to test with, and a screen that puts UPDATEs together."""

import io

from PIL import Image

from . import ops
from .wire import Update

# The standard VGA mode, a byte a pixel from address 0, with the first four colours known.
BITMAP = """
preset vga640x480
out dac.address 0
out dac.color 0 0 0  15 0 0  0 15 0  0 0 15
"""
# The LM1882 is made master while its clock is off.
NO_SIGNAL = "out board.source 2\nout sync.clear 0\n"
WIDTH, HEIGHT, LINE_DOTS, FRAME_DOTS, CLOCK_HZ = 640, 480, 800, 800 * 525, 25_175_000
BLACK, RED, GREEN, BLUE = COLOURS = b"\0\0\0", b"\xff\0\0", b"\0\xff\0", b"\0\0\xff"


def set_colour(index: int, rgb: bytes) -> bytes:
    """Operations that write one entry of the DAC."""
    return ops.out(0x20, index) + ops.outs(0x21, bytes(level // 17 for level in rgb))


def decode(png: bytes) -> Image.Image:
    return Image.open(io.BytesIO(png), formats=["PNG"]).convert("RGB")


class Screen:
    def __init__(self) -> None:
        self.image = Image.new("RGB", (0, 0))

    def apply(self, update: Update) -> None:
        if self.image.size != (update.width, update.height):
            # No DAC code gives this colour, so a part that is never sent shows.
            self.image = Image.new("RGB", (update.width, update.height), (1, 2, 3))
        for x, y, png in update.rectangles:
            part = decode(png)
            assert x + part.width <= update.width and y + part.height <= update.height
            self.image.paste(part, (x, y))

    def rgb(self) -> bytes:
        return bytes(self.image.tobytes())
