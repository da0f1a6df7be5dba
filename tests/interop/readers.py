"""Independent readers of TIFF and GIF files."""

import ctypes
import hashlib
import json
import logging
import subprocess
import warnings
from pathlib import Path

import tifffile
from osgeo import gdal
from PIL import Image, ImageSequence

from tests.support.data import run

gdal.UseExceptions()
logging.getLogger("tifffile").setLevel(logging.CRITICAL)
ENCODING_TAGS = ("Compression", "Predictor", "StripOffsets", "StripByteCounts", "TileOffsets", "TileByteCounts",
                 "Warning")


def libtiff(path):
    library = ctypes.CDLL("libtiff.so.6")
    library.TIFFOpen.restype = ctypes.c_void_p
    library.TIFFSetWarningHandler(None)
    library.TIFFSetErrorHandler(None)
    file = ctypes.c_void_p(library.TIFFOpen(bytes(path), b"rcm"))
    if not file:
        raise ValueError(path)
    unit = "Tile" if library.TIFFIsTiled(file) else "Strip"
    block = ctypes.create_string_buffer(getattr(library, f"TIFF{unit}Size")(file))
    blocks = []
    for index in range(getattr(library, f"TIFFNumberOf{unit}s")(file)):
        size = getattr(library, f"TIFFReadEncoded{unit}")(file, index, block, ctypes.c_ssize_t(-1))
        blocks.append(block.raw[:size] if size > 0 else None)
    library.TIFFClose(file)
    return b"".join(blocks)


def stb_image(path):
    library = ctypes.CDLL("libstb.so.0")
    library.stbi_load.restype = ctypes.c_void_p
    width, height, channels = (ctypes.c_int() for _ in range(3))
    pixels = library.stbi_load(bytes(path), *map(ctypes.byref, (width, height, channels)), 4)
    if not pixels:
        raise ValueError(path)
    return ctypes.string_at(pixels, 4 * width.value * height.value)


def libraw(path):
    return subprocess.run(["unprocessed_raw", "-q", path], capture_output=True, check=True) and Path(
        f"{path}.pgm").read_bytes()


IN_PROCESS = {
    "libtiff": libtiff, "stb_image": stb_image, "LibRaw": libraw,
    "GDAL": lambda path: gdal.Open(str(path)).ReadRaster(),
    "tifffile": lambda path: tifffile.imread(path).tobytes(),
    "Pillow": lambda path: b"".join(frame.tobytes() for frame in ImageSequence.Iterator(Image.open(path))),
}


def attempt(reader, path):
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return hashlib.sha256(reader(path)).hexdigest()
    except Exception:
        return None


def read_with_all(paths):
    """For each file and reader: something that stands for what it read, or None if it refused."""
    seen = {path: {name: attempt(reader, path) for name, reader in IN_PROCESS.items()} for path in paths}
    java = run("timeout", "300", "java", "-Djava.awt.headless=true", "-cp", "/usr/share/java/ij.jar",
               Path(__file__).with_name("Readers.java"), *paths)
    for path, line in zip(paths, java.decode().splitlines(), strict=True):
        for name, digest in zip(("ImageJ", "ImageIO", "AWT"), line.split(), strict=True):
            seen[path][name] = None if digest == "-" else digest
    for tags in json.loads(run("exiftool", "-json", "-n", "-u", "--System:all", *paths)):
        path = Path(tags.pop("SourceFile"))
        seen[path]["exiftool"] = {name: value for name, value in tags.items() if name not in ENCODING_TAGS}
    return seen
