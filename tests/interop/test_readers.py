"""What a reader got from the input it gets from the result, or the table in docs/tiff-and-gif.md says otherwise."""

import itertools
import json

import numpy
import tifffile
from osgeo import gdal
from PIL import Image

from tests.interop.readers import read_with_all
from tests.support.data import noise
from tests.support.odd_tiff_files import IRREGULAR, UNUSUAL
from tests.support.tiff_files import grey

KINDS = ("uint8", "int8", "uint16", "int16", "uint32", "int32", "float32", "float64", "complex64")
QUERIES = ("compression=lzw", "compression=deflate", "compression=smallest", "compression=none", "predictor=portable",
           "compression=deflate&predictor=portable", "predictor=2", "predictor=3")


def smooth(kind, *shape):
    return (numpy.random.default_rng(1).normal(size=shape).cumsum(0).cumsum(1) * 3).astype(int).astype(kind)


def make_inputs(folder):
    for kind, order in itertools.product(KINDS, "<>"):
        tifffile.imwrite(folder / f"{kind}-{ord(order)}.tif", smooth(kind, 96, 80), byteorder=order, rowsperstrip=60)
    for kind in ("uint8", "uint16"):
        colours = smooth(kind, 96, 80, 3)
        tifffile.imwrite(folder / f"rgb-{kind}.tif", colours, photometric="rgb")
        tifffile.imwrite(folder / f"rgba-{kind}.tif", smooth(kind, 96, 80, 4), photometric="rgb")
        tifffile.imwrite(folder / f"tiled-{kind}.tif", colours, photometric="rgb", tile=(32, 32))
        tifffile.imwrite(folder / f"planar-{kind}.tif", colours.transpose(2, 0, 1), photometric="rgb",
                         planarconfig="separate")
    for kind in ("uint8", "uint16", "float32"):
        tifffile.imwrite(folder / f"imagej-{kind}.tif", smooth(kind, 5, 60, 40), imagej=True, byteorder="<")
    Image.fromarray(smooth("uint8", 96, 80) > 99).save(folder / "one-bit.tif")
    (folder / "fill-order.tif").write_bytes(grey(80, 96, [smooth("uint8", 96, 80).tobytes()], {266: (3, [2])}))
    for name, file in {**IRREGULAR, **UNUSUAL}.items():
        if name != "zero count compressed":  # ImageJ never returns from that input.
            (folder / f"{name}.tif").write_bytes(file)
    return sorted(folder.iterdir())


def refusal_is_in_the_manual(reader, result):
    with tifffile.TiffFile(result) as file:
        page = file.pages[0]
    if reader == "tifffile":
        return page.compression == 5 or page.predictor == 3  # It needs the package imagecodecs for these.
    if reader == "ImageIO":
        return (page.predictor != 1 and page.bitspersample != 8) or (page.fillorder, page.compression) == (2, 8)
    if reader == "ImageJ" and page.bitspersample == 1:
        return page.compression != 1
    return reader == "ImageJ" and page.predictor != 1 and page.bitspersample == 16 and page.samplesperpixel >= 3


def test_no_reader_misreads_a_tiff_file_unless_the_reply_warned_of_it(server, tmp_path):
    results = []
    sources = make_inputs(tmp_path)
    for source, query in itertools.product(sources, QUERIES):
        reply = server.post(f"/recompress?{query}", source.read_bytes())
        assert reply.status == 200, (source, reply.body)
        result = source.with_name(f"{source.stem}-{len(results)}.tif")
        result.write_bytes(reply.body)
        results.append((source, query, result, "reader_support" in reply.metadata.get("warnings", [])))
    seen = read_with_all(sources + [result for _, _, result, _ in results])
    faults = []
    for source, query, result, warned in results:
        for reader, before in seen[source].items():
            after = seen[result][reader]
            if before is None or after == before:
                continue
            if after is None:
                excused = refusal_is_in_the_manual(reader, result) and (
                    "portable" not in query or reader == "tifffile" or warned)
            else:
                excused = warned and reader in ("ImageJ", "Pillow", "ImageIO")
            if not excused:
                faults.append((source.name, query, reader, "refused" if after is None else "misread"))
    assert not faults, "\n".join(map(str, faults))
    for reader in ("libtiff", "GDAL", "tifffile", "Pillow", "ImageJ", "ImageIO", "exiftool"):
        assert sum(seen[source][reader] is not None for source in sources) > 15, reader


def test_every_reader_gets_the_same_pixels_from_a_gif_whose_table_fills(server, tmp_path):
    source = tmp_path / "in.gif"
    Image.frombytes("L", (600, 500), bytes(byte % 5 for byte in noise(300_000))).save(source, optimize=False)
    results = [tmp_path / f"{level}.gif" for level in ("default", "best")]
    for result in results:
        reply = server.post(f"/recompress?level={result.stem}", source.read_bytes())
        result.write_bytes(reply.body)
    assert reply.metadata["images_copied"] == 0 and reply.metadata["dictionary_size"] < 4096
    seen = read_with_all([source, *results])
    assert all(seen[source][reader] for reader in ("GDAL", "Pillow", "ImageJ", "ImageIO", "AWT", "stb_image"))
    assert [seen[result] for result in results] == [seen[source]] * 2


def test_a_file_that_libraw_opens_is_refused(server, tmp_path):
    source = tmp_path / "sensor.tif"
    source.write_bytes(grey(320, 240, [noise(2 * 320 * 240)], {
        258: (3, [16]), 262: (3, [32803]), 271: (2, b"NIKON CORPORATION\0"), 272: (2, b"NIKON D1\0"), 277: (3, [1])}))
    assert read_with_all([source])[source]["LibRaw"]
    assert "raw" in server.post("/recompress", source.read_bytes()).json["detail"]


def test_what_tifffile_and_gdal_leave_behind_is_known_by_its_bytes_and_not_by_its_size(lzwd, tmp_path):
    tifffile.imwrite(tmp_path / "stack.tif", smooth("uint8", 5, 60, 40) // 16, photometric="minisblack")
    edited = gdal.GetDriverByName("GTiff").Create(str(tmp_path / "edited.tif"), 64, 64)
    edited.GetRasterBand(1).Fill(7)
    del edited
    edited = gdal.Open(str(tmp_path / "edited.tif"), gdal.GA_Update)
    edited.GetRasterBand(1).SetNoDataValue(0)
    del edited
    for name in ("stack.tif", "edited.tif"):
        file = (tmp_path / name).read_bytes()
        at = len(file) - 2 if name == "stack.tif" else 12  # In the unused values, or in the abandoned directory.
        (tmp_path / "other.tif").write_bytes(file[:at - 2] + b"data" + file[at + 2:])
        for tried, fate in ((name, "replaced"), ("other.tif", "kept")):
            assert json.loads(lzwd("recompress", "--in-place", "--json", tried).stdout)["input"] == fate, name
