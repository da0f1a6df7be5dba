"""Rewritten files, as libtiff, GDAL, tifffile, Pillow and qpdf see them."""

import base64
import json
import re
import runpy

import numpy
import pytest
import tifffile
from osgeo import gdal
from osgeo_utils.samples.validate_cloud_optimized_geotiff import validate
from PIL import Image, ImageSequence

from tests.support.data import mixture, run
from tests.support.processes import ROOT

FILES = ROOT.parent / "shared/files"
COMPRESSIONS = ("lzw", "deflate", "zstd", "none", "smallest")
needs_files = pytest.mark.skipif(not FILES.is_dir(), reason="there is no ../shared/files")
gdal.UseExceptions()


def rewrite(server, source, result, query):
    reply = server.post(f"/recompress?{query}", source.read_bytes())
    assert reply.status == 200, (source.name, reply.body)
    result.write_bytes(reply.body)
    return reply.metadata


def gdal_checksums(path):
    dataset = gdal.Open(str(path))
    bands = [dataset.GetRasterBand(number + 1) for number in range(dataset.RasterCount)]
    bands += [bands[0].GetOverview(number) for number in range(bands[0].GetOverviewCount())]
    return [(band.Checksum(), band.GetMaskBand().Checksum()) for band in bands]


def cog_errors(path):
    return validate(str(path), full_check=True)[1]


@needs_files
def test_every_real_tiff_keeps_its_content_in_each_compression(server, tmp_path):
    differences = runpy.run_path(FILES / "same.py")["differences"]
    sources = sorted(FILES.glob("*.tif"))
    assert sources
    for source in sources:
        checksums = set()
        for compression in COMPRESSIONS:
            result = tmp_path / f"{compression}-{source.name}"
            checksums.add(rewrite(server, source, result, f"compression={compression}")["crc32"])
            checksums.add(server.post("/recompress?response=metadata", result.read_bytes()).json["crc32"])
            assert list(differences(source, result)) == [], result.name
            assert gdal_checksums(result) == gdal_checksums(source), result.name
            assert "cog" not in source.name or cog_errors(result) == [], result.name
        assert len(checksums) == 1, source.name


@needs_files
@pytest.mark.parametrize("level", ["default", "best"])
def test_every_real_gif_keeps_its_content_and_none_grows(server, tmp_path, level):
    differences = runpy.run_path(FILES / "same.py")["differences"]
    sources = sorted(FILES.glob("*.gif"))
    assert sources
    for source in sources:
        metadata = rewrite(server, source, tmp_path / source.name, f"level={level}")
        assert list(differences(source, tmp_path / source.name)) == [], source.name
        assert metadata["output_bytes"] <= metadata["input_bytes"]


def terrain(*shape):
    return numpy.random.default_rng(1).normal(size=shape).cumsum(-1).cumsum(-2)


@pytest.mark.parametrize("block", [256, 1152])
@pytest.mark.parametrize("compression", COMPRESSIONS)
def test_a_cog_with_a_mask_stays_valid(server, tmp_path, compression, block):
    made = gdal.GetDriverByName("MEM").Create("", 1300, 1200, 1, gdal.GDT_Float32)
    made.WriteArray(terrain(1200, 1300))
    made.CreateMaskBand(gdal.GMF_PER_DATASET)
    made.GetRasterBand(1).GetMaskBand().WriteArray((terrain(1200, 1300) > 0) * 255)
    source, result = tmp_path / "in.tif", tmp_path / "out.tif"
    gdal.Translate(str(source), made, format="COG", creationOptions=[f"BLOCKSIZE={block}", "COMPRESS=DEFLATE"])
    rewrite(server, source, result, f"compression={compression}")
    assert (cog_errors(result), gdal_checksums(result)) == ([], gdal_checksums(source))


@pytest.mark.parametrize("kind", ["uint8", "uint16", "float32"])
def test_an_imagej_stack_stays_readable_by_its_rules(server, tmp_path, kind):
    stack = terrain(5, 33, 31).astype(kind)
    tifffile.imwrite(tmp_path / "in.tif", stack, imagej=True, byteorder=">")
    for compression in ("lzw", "deflate"):
        rewrite(server, tmp_path / "in.tif", tmp_path / "packed.tif", f"compression={compression}")
        with tifffile.TiffFile(tmp_path / "packed.tif") as packed:
            expected = 2 if kind != "float32" and compression == "lzw" else 1
            assert [page.predictor for page in packed.pages] == [expected] * 5
        rewrite(server, tmp_path / "packed.tif", tmp_path / "plain.tif", "compression=none")
        with tifffile.TiffFile(tmp_path / "plain.tif") as plain:
            planes = (tmp_path / "plain.tif").read_bytes()[plain.pages[0].dataoffsets[0]:]
        assert planes.startswith(stack.astype(stack.dtype.newbyteorder(">")).tobytes())


@pytest.mark.parametrize("level", ["default", "best"])
def test_pillow_reads_our_gif_frames(server, tmp_path, level):
    frames = [Image.fromarray(terrain(3, 300, 400)[number].astype("uint8") >> 2 * number) for number in range(3)]
    frames[0].save(tmp_path / "in.gif", save_all=True, append_images=frames[1:])
    assert rewrite(server, tmp_path / "in.gif", tmp_path / "out.gif", f"level={level}")["images_copied"] < 3
    before, after = ([frame.convert("RGB").tobytes() for frame in ImageSequence.Iterator(Image.open(tmp_path / name))]
                     for name in ("in.gif", "out.gif"))
    assert before == after


def test_the_qpdf_commands_that_a_pdf_is_sent_to_work(server, tmp_path):
    plain = mixture(20_000)
    stream = {"dict": {"/Filter": "/LZWDecode"},
              "data": base64.b64encode(server.post("/compress?format=pdf", plain).body).decode()}
    objects = {"trailer": {"value": {"/Root": "1 0 R", "/Size": 3}}, "obj:2 0 R": {"stream": stream}, "obj:1 0 R": {
        "value": {"/Type": "/Catalog", "/Data": "2 0 R", "/Pages": {"/Type": "/Pages", "/Kids": [], "/Count": 0}}}}
    (tmp_path / "in.json").write_text(json.dumps({"qpdf": [{"jsonversion": 2, "pdfversion": "1.4"}, objects]}))
    run("qpdf", "--json-input", "--stream-data=preserve", "in.json", "in.pdf", cwd=tmp_path)
    pdf = (tmp_path / "in.pdf").read_bytes()
    commands = re.findall("'(qpdf .*?)'", server.post("/decompress", pdf).json["detail"])
    for command, expected in zip(commands, (plain, b"/FlateDecode"), strict=True):
        run(*command.split(), cwd=tmp_path)
        result = (tmp_path / "out.pdf").read_bytes()
        assert b"/LZWDecode" in pdf and b"/LZWDecode" not in result and expected in result
