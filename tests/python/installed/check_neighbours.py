"""The libraries through which people read .Z and TIFF files, and the manual's examples."""

import io
import os
import re
import sys
import tarfile
from pathlib import Path

import fsspec
import lzwd
import numpy
import pytest
import tifffile
from astropy.io import fits
from samples import PACKED, TEXT, piped

PIXELS = numpy.random.default_rng(1).normal(size=(301, 203)).cumsum(1).astype("i2")


def test_tarfile_finds_the_format_by_itself_and_writes_it(tmp_path):
    lzwd.register("tarfile")
    (tmp_path / "text").write_bytes(TEXT)
    for mode in ("w:Z", "w:gz", "w"):
        with tarfile.open(tmp_path / "a", mode) as archive:
            archive.add(tmp_path / "text", "text")
        assert piped("tar", "-xOf", tmp_path / "a", data=b"") == TEXT
        with tarfile.open(tmp_path / "a") as archive:
            assert archive.extractfile("text").read() == TEXT
    assert not tarfile.is_tarfile(tmp_path / "text")


def test_fsspec_infers_it_from_the_name(tmp_path):
    lzwd.register("fsspec")
    (tmp_path / "a.Z").write_bytes(PACKED)
    with fsspec.open(tmp_path / "a.Z", compression="infer") as file:
        assert file.read() == TEXT
    with fsspec.open(tmp_path / "b.Z", "wt", compression="infer") as file:
        file.write("text")
    assert piped("gzip", "-dc", tmp_path / "b.Z", data=b"") == b"text"


@pytest.mark.parametrize("layout", [{"rowsperstrip": 40}, {"tile": (16, 16)}, {"predictor": True}])
def test_tifffile_decodes_with_lzwd(layout, monkeypatch):
    lzwd.register("tifffile")
    tifffile.imwrite(file := io.BytesIO(), PIXELS, compression="lzw", **layout)
    assert (tifffile.imread(io.BytesIO(file.getvalue())) == PIXELS).all()
    monkeypatch.setattr(lzwd._register, "decompress", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        tifffile.imread(io.BytesIO(file.getvalue()))


def test_recompress_keeps_the_pixels():
    tifffile.imwrite(file := io.BytesIO(), PIXELS)
    with tifffile.TiffFile(io.BytesIO(lzwd.recompress(file.getvalue(), compression="zstd", predictor=2))) as result:
        assert (result.pages[0].compression, (result.asarray() == PIXELS).all()) == (50000, True)


def test_importing_changes_nothing_and_an_unknown_name_is_refused():
    script = "import lzwd, sys; print({'tarfile', 'fsspec', 'tifffile', 'numpy'} & sys.modules.keys())"
    assert piped(sys.executable, "-c", script, data=b"") == b"set()\n"
    with pytest.raises(ValueError):
        lzwd.register("zipfile")


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manuals_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fits.writeto("image.fits", PIXELS)
    Path("table.csv").write_text("site,height\n" + "north,12\n" * 99)
    tifffile.imwrite("scan.tif", PIXELS, compression="lzw")
    piped("sh", "-c", "tar -cf archive.tar table.csv && compress -f image.fits table.csv archive.tar", data=b"")
    blocks = re.findall(r"^```python\n(.*?)^```", Path(os.environ["LZWD_CHECKOUT"], page).read_text(), re.M | re.S)
    names = {}
    exec("\n".join(blocks), names)
    assert names["table"].height.sum() == 12 * 99
    assert page == "README.md" or (names["image"] == PIXELS).all()
