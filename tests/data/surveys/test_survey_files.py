"""Folders, zips, and files that must be refused."""

import io
import zipfile

import pytest

from helpers import InputError
from helpers.data.surveys import biotic as stream
from helpers.data.surveys import files, read_survey


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(content):
        (path := tmp_path / "given").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        return read_survey(path)

    return read


def test_a_stox_project_gives_its_biotic_input_alone(read, invented, as_biotic):
    project = {
        "p/input/biotic/A.XML": as_biotic(invented),
        "p/input/biotic/more.zip": zipped({"b.xml": as_biotic(invented, number=2)}),
        "p/input/acoustic/echo.xml": "<broken",
        "p/output/copy.xml": as_biotic(invented, number=3),
        "p/process/project.xml": "<project/>",
        "__MACOSX/p/input/biotic/._A.xml": "\0",
    }
    assert len(read(zipped(project)).stomachs()) == 2 * len(invented)


def test_an_export_as_a_folder_a_zip_or_one_of_its_files(read, invented, as_ices):
    folder = as_ices(invented)
    packed = zipped({f"x/{path.name.lower()}": path.read_bytes() for path in folder.iterdir()})
    for survey in (read(packed), read_survey(folder / "PreyInformation.csv")):
        assert survey.stomachs().equals(read_survey(folder).stomachs())
    (folder / "HaulInformation.csv").unlink()
    with pytest.raises(InputError, match=r"lacks HaulInformation\.csv"):
        read_survey(folder)


def test_a_repeated_haul_counts_once_and_two_versions_are_refused(read, invented, as_biotic):
    survey = read(zipped({"a.xml": as_biotic(invented), "b.xml": as_biotic(invented[:6])}))
    assert (len(survey.stomachs()), "repeats 1 haul" in survey.warnings[0]) == (48, True)
    with pytest.raises(InputError, match="both hold haul"):
        read(zipped({"a.xml": as_biotic(invented), "b.xml": as_biotic(invented[:5])}))


def test_a_name_in_an_archive_is_never_a_path(read, tmp_path, monkeypatch, invented, as_ices):
    (scratch := tmp_path / "one/two").mkdir(parents=True)
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    members = {f"../../{path.name}": path.read_bytes() for path in as_ices(invented).iterdir()}
    before = set(tmp_path.rglob("*"))
    assert len(read(zipped(members)).fish) == 48
    assert set(tmp_path.rglob("*")) - before == {tmp_path / "given"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("inside", ['[<!ENTITY n "12">]', 'SYSTEM "beside.dtd"', ""])
def test_a_dtd_is_refused(read, biotic, inside, encoding):
    with pytest.raises(InputError, match="DOCTYPE"):
        read(f"<!--{' ' * 2000}--><!DOCTYPE mission {inside}>{biotic('')}".encode(encoding))


@pytest.mark.parametrize("share", [0, 0.001, 0.3, 0.9999])
def test_a_file_that_is_cut_off_is_refused(read, invented, as_biotic, share):
    for whole in (as_biotic(invented).encode(), zipped({"a.xml": as_biotic(invented)})):
        with pytest.raises(InputError, match=r"cut off|neither Biotic"):
            read(whole[: int(share * len(whole))])


def test_other_files_are_named_as_such(read, tmp_path):
    with pytest.raises(InputError, match="root <kml>"):
        read("<kml/>")
    with pytest.raises(InputError, match="neither Biotic XML"):
        read("year,age\n2020,3\n")
    with pytest.raises(InputError, match="no such file"):
        read_survey(tmp_path / "absent")


def test_the_limits_are_named(read, biotic, monkeypatch):
    nested = biotic("").encode()
    for _ in range(files.DEEPEST):
        nested = zipped({"inner.zip": nested})
    assert len(read(nested).hauls) == 1
    with pytest.raises(InputError, match="nested too deeply; the limit is 3"):
        read(zipped({"inner.zip": nested}))
    with pytest.raises(InputError, match="one station is 20 MB"):
        read(zipped({"a.xml": biotic(f"<!--{' ' * 10**6}-->" * 21)}))
    monkeypatch.setattr(files, "MOST_BYTES", 10**6)
    with pytest.raises(InputError, match="the limit is 1 MB, unpacked"):
        read(zipped({"a.zip": zipped({"a.xml": " " * 10**6})}))


def test_the_parser_keeps_no_station_that_it_has_passed(biotic):
    text = f"<missions>{biotic(*[''] * 3000) * 2}</missions>".encode()
    held = [
        sum(1 for _ in station.getroottree().iter("{*}fishstation"))
        for index, station in enumerate(stream._stations(io.BytesIO(text), "a.xml"))
        if index % 100 == 0
    ]
    assert (len(held), max(held) < 300) == (60, True)
