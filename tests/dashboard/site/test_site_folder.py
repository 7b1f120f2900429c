"""What `isingchain site` does to a folder, and what it says when it cannot build."""

import io
import json
import subprocess
import sys
import zipfile

import pytest

from isingchain import IsingError
from isingchain_dashboard.command.cli import main
from isingchain_dashboard.pages.lessons.library import Library
from isingchain_dashboard.pages.reconstruct import source
from isingchain_dashboard.pages.reconstruct.script import script
from isingchain_dashboard.settings.combined import PARAMETERS, Settings, defaults
from isingchain_dashboard.site import archives, packages, wheel, writing
from isingchain_dashboard.ui import installed
from isingchain_dashboard.ui.component import explain


@pytest.fixture
def write(monkeypatch):
    """Writes a site of the given files, with nothing fetched or compiled."""
    monkeypatch.setattr(packages, "program", str)
    monkeypatch.setattr(writing, "_contents", lambda files, say: (files, {}))
    return lambda folder, files: writing.write_site(folder, files, say=str)


def contents(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*"))


def test_a_rebuild_removes_its_own_old_files_and_keeps_all_others(write, tmp_path):
    (tmp_path / ".git").mkdir()
    write(tmp_path, {"index.html": b"1", "old/a.bin": b"1"})
    (tmp_path / "CNAME").write_text("mine")
    write(tmp_path, {"index.html": b"2", "b.bin": b"2"})
    assert contents(tmp_path) == [".git", "CNAME", "b.bin", "index.html", "isingchain-site.json"]
    assert (tmp_path / "index.html").read_bytes() == b"2"
    with pytest.raises(IsingError, match="CNAME is not part of the site"):
        write(tmp_path, {"CNAME": b"ours"})
    assert (tmp_path / "CNAME").read_text() == "mine"


def test_another_folder_or_a_file_is_never_written_to(write, tmp_path):
    (tmp_path / "index.html").write_text("my course")
    with pytest.raises(IsingError, match="not a site of isingchain's"):
        write(tmp_path, {"index.html": b""})
    with pytest.raises(IsingError, match="is a file"):
        write(tmp_path / "index.html", {"index.html": b""})
    assert contents(tmp_path) == ["index.html"]
    assert (tmp_path / "index.html").read_text() == "my course"


@pytest.mark.parametrize("listed", [["../notes.txt"], 7, [None]])
def test_a_damaged_list_removes_nothing(write, tmp_path, listed):
    (tmp_path / "notes.txt").write_text("mine")
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "isingchain-site.json").write_text(json.dumps({"files": listed}))
    with pytest.raises(IsingError, match="is damaged"):
        write(tmp_path / "site", {"index.html": b""})
    assert (tmp_path / "notes.txt").exists()


def test_a_missing_node_is_named_before_anything_is_fetched(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("ISINGCHAIN_CACHE", str(tmp_path / "cache"))
    assert main(["site", str(tmp_path / "site")]) == 1
    assert "needs Node.js 20" in capsys.readouterr().err
    assert contents(tmp_path) == []


def test_a_failed_download_gives_the_clients_own_words_and_caches_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("ISINGCHAIN_CACHE", str(tmp_path))
    monkeypatch.setattr(packages, "_pip", lambda: [sys.executable, "-c", "exit('No route')"])
    with pytest.raises(IsingError, match=r"(?s)with pip, which needs the network.*No route"):
        packages.wheels(say=str)
    assert contents(tmp_path) == []


def test_a_faulty_lesson_stops_the_build(tmp_path, capsys):
    (tmp_path / "mine.md").write_text("No title.")
    assert main(["site", str(tmp_path / "site"), "--lessons", str(tmp_path)]) == 1
    assert "mine.md" in capsys.readouterr().err
    assert not (tmp_path / "site").exists()


def test_only_lessons_and_the_pictures_that_they_show_are_published(tmp_path):
    (tmp_path / "figures").mkdir()
    (tmp_path / "mine.md").write_text("# Mine\n\n## Look\n\n![A](figures/a.svg)\n")
    for name in ("figures/a.svg", "figures/exam.svg", "marks.csv"):
        (tmp_path / name).write_text("<svg/>")
    assert sorted(Library(tmp_path).own_files()) == ["figures/a.svg", "mine.md"]


def test_a_picture_is_published_under_the_name_that_its_lesson_gives(tmp_path):
    (tmp_path / "figure-v2.svg").write_text("<svg/>")
    (tmp_path / "figure.svg").symlink_to("figure-v2.svg")
    (tmp_path / "mine.md").write_text("# Mine\n\n## Look\n\n![A](./figure.svg)\n")
    assert sorted(Library(tmp_path).own_files()) == ["figure.svg", "mine.md"]
    (tmp_path / "mine.md").write_text(f"# Mine\n\n## Look\n\n![A](../{tmp_path.name}/figure.svg)\n")
    with pytest.raises(IsingError, match=r"Name it in its lesson as “figure-v2\.svg”"):
        Library(tmp_path).own_files()


def test_a_folder_that_cannot_be_made_is_refused_before_the_build(tmp_path, capsys):
    (tmp_path / "notes").write_text("mine")
    assert main(["site", str(tmp_path / "notes" / "site")]) == 1
    said = capsys.readouterr()
    assert "notes is a file" in said.err
    assert said.out == ""


def test_a_folders_name_need_not_suit_the_terminal(write, tmp_path, monkeypatch):
    monkeypatch.setattr(writing, "_contents", lambda library, say: ({"index.html": b""}, {}))
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="cp1252"))
    assert main(["site", str(tmp_path / "курс")]) == 0
    assert (tmp_path / "курс" / "index.html").exists()


def test_an_unexpected_error_on_a_site_points_to_no_server(monkeypatch):
    monkeypatch.setattr(installed, "WHEEL", wheel.NAME)
    assert "the browser's console has the details" in explain(ValueError())


@pytest.mark.slow
def test_the_site_holds_all_the_source_that_copy_as_python_quotes(monkeypatch):
    quoted, read = set(), source._source
    monkeypatch.setattr(source, "_source", lambda module: quoted.add(module) or read(module))
    source._statements.cache_clear()
    for name in ("experiment", "source", "assume", "model"):
        for value in PARAMETERS[name].objects:
            script(Settings(**defaults() | {name: value}))
    held = archives._quoted_sources(archives.own_files())
    assert len(quoted) > 3
    for module in quoted:
        assert module.__name__.replace(".", "/") + source.ENDING_ON_SITE in held


@pytest.mark.slow
def test_pip_installs_the_sites_wheel(tmp_path):
    path = tmp_path / wheel.NAME
    path.write_bytes(wheel.wheel())
    options = ["--no-deps", "--no-index", "--no-compile", "--target", tmp_path / "installed"]
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", *options, path], check=True)
    assert (tmp_path / "installed" / "isingchain_assets" / "site" / "worker.js").exists()
    assert list((tmp_path / "installed").glob("*/isingchain*"))  # the command
    assert not [name for name in zipfile.ZipFile(path).namelist() if "__pycache__" in name]
