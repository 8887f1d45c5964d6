"""A picture file as a table of its colours and each pixel's row in that table."""

import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from PIL import Image, ImageColor, ImageOps

from rmm.errors import InputError
from rmm.tensors import Array

MOST_PIXELS = 4096**2
_TOO_LARGE = f"above the limit of {MOST_PIXELS} (4096 × 4096): scale it down"
_CLEAR = "transparent"
_FORMATS = ["PNG", "TIFF", "JPEG"]


@dataclass(frozen=True, eq=False)
class Picture:
    """`pixels[x, y]`, with y upwards, is a row of `colours`: red, green and blue times opacity, and opacity.

    Colours in that form mix linearly. A number stands for a row of `palette`, or for a grey out of `white`.
    In a JPEG file, pixels beside an edge are off their colour by up to `ripple`.
    """

    pixels: Array
    colours: Array
    palette: Array | None = None
    white: float = 255
    ripple: float = 0

    def colour(self, label: str) -> Array:
        if label == _CLEAR:
            return np.zeros(4)
        if label.isdigit() and len(label) < 6:
            if self.palette is not None and int(label) < len(self.palette):
                return self.palette[int(label)]
            return _greys(np.array([int(label) / self.white]))[0]
        for text in (label.replace(" ", ""), f"#{label}"):
            try:
                return _premultiplied(np.array([(*ImageColor.getrgb(text), 255)[:4]]))[0]
            except ValueError:
                continue
        raise InputError(
            f'{label!r} is not a colour: use a name such as black, a quoted code such as "#1f77b4", '
            f"a grey level or {_CLEAR}"
        )

    def name(self, colour: Array) -> str:
        if colour[3] == 0:
            return _CLEAR
        code = "#" + bytes(np.clip(np.round(255 * colour[:3] / colour[3]), 0, 255).astype(np.uint8)).hex()
        notes = [name for name in ImageColor.colormap if ImageColor.getrgb(name) == ImageColor.getrgb(code)]
        if colour[3] < 1:
            return f"{code}{round(255 * colour[3]):02x}"
        if self.palette is None and np.ptp(colour[:3]) == 0:
            notes = [*notes[:1], f"grey level {colour[0] * self.white:g}"]
        return f"{code} ({', '.join(notes)})" if notes else code


def read_picture(path: Path) -> Picture:
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path, formats=_FORMATS) as image:
            require_few_pixels(image.width, image.height)
            # Cameras write JPEG as MPO, with a preview as the second frame.
            if getattr(image, "n_frames", 1) > 1 and image.format != "MPO":
                raise InputError("it is a stack of pictures: save the one that shows the cell")
            return replace(_tabled(ImageOps.exif_transpose(image)), ripple=_ripple(image))
    except InputError:
        raise
    except Image.DecompressionBombError as error:
        raise InputError(f"its number of pixels is {_TOO_LARGE}") from error
    except Exception as error:  # Pillow's decoders fail in many ways
        raise InputError(
            f"it cannot be read as a PNG, TIFF or JPEG picture ({error}): save it as PNG in any image editor"
        ) from error


def require_few_pixels(width: int, height: int) -> None:
    if width * height > MOST_PIXELS:
        raise InputError(f"it has {width} × {height} pixels, {_TOO_LARGE}")


def upright(rows: Array) -> Array:
    """Rows from the top down as `[x, y]`, with y upwards."""
    return np.ascontiguousarray(rows[::-1].T)


def _ripple(image: Image.Image) -> float:
    """It grows with the steps in which the brightness is stored."""
    if not (tables := getattr(image, "quantization", None)):
        return 0
    return min(0.06 + 1.3 * float(np.mean(tables[min(tables)])) / 255, 0.4)


def _tabled(image: Image.Image) -> Picture:
    if image.mode == "P":
        strip = image.crop((0, 0, 256, 1))
        strip.frombytes(bytes(range(256)))
        palette = _premultiplied(np.asarray(strip.convert("RGBA"))[0])
        used, pixels = _distinct(np.asarray(image))
        return Picture(pixels, palette[used], palette)
    if image.mode[0] in "IF":
        levels, pixels = _distinct(np.asarray(image))
        if not np.isfinite(levels).all():
            raise InputError("some of its pixels are not numbers")
        white = 65535 if image.mode != "F" else 1 if levels.max() <= 1 else 255
        return Picture(pixels, _greys(levels / white), white=white)
    codes, pixels = _distinct(np.asarray(image.convert("RGBA")).view(np.uint32)[..., 0])
    colours = _premultiplied(codes.view(np.uint8).reshape(-1, 4))
    return Picture(pixels, colours, white=1 if image.mode == "1" else 255)


def _distinct(values: Array) -> tuple[Array, Array]:
    """Sorting runs of equal pixels is far quicker than sorting the pixels."""
    flat = values.ravel()
    runs = np.flatnonzero(np.append(True, flat[1:] != flat[:-1]))
    distinct, index = np.unique(flat[runs], return_inverse=True)
    rows = np.repeat(index.astype(np.min_scalar_type(len(distinct))), np.diff(runs, append=len(flat)))
    return distinct, upright(rows.reshape(values.shape))


def _premultiplied(rgba: Array) -> Array:
    return np.column_stack([rgba[:, :3] / 255 * rgba[:, 3:] / 255, rgba[:, 3] / 255])


def _greys(levels: Array) -> Array:
    return np.column_stack([levels, levels, levels, np.ones(len(levels))])
