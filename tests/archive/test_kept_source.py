"""What goes into a kept source, and what is refused when one is read."""

import zipfile

import pytest

from poverka import InputError
from poverka.lab import source
from poverka.lab.source import SourceFiles, gather, read_zipped

WANTED = {
    "conftest.py": "pytest_plugins = ['poverka.plugin', 'hooks']",
    "hooks.py": "",
    "procedures/__init__.py": "",
    "procedures/conftest.py": "",
    "procedures/a/test_a.py": "from ..b.c import d\r\ndef f():\r\n    import drivers.x\r\n",
    "procedures/a/tables.py": "NAME = 'table.toml'\nimport_module('drivers.late')",
    "procedures/a/table.toml": "",
    "procedures/a/data/k.csv": "",
    "procedures/b/c.py": "from drivers import y",
    "drivers/x.py": "import os",
    "drivers/y.py": "not Python (",
    "drivers/late.py": "",
}
UNWANTED = {
    "poverka/plugin.py": "",
    "drivers/unused.py": "",
    "procedures/other/test_o.py": "",
    "procedures/a/customer.toml": "",
    "procedures/a/__pycache__/a.pyc": "",
    "procedures/a/.secret": "",
    "procedures/a/film.bin": "0" * (2**20 + 1),
}


def test_it_holds_what_the_procedure_uses_and_nothing_else(tmp_path):
    root = tmp_path / "lab"
    SourceFiles({n: text.encode() for n, text in (WANTED | UNWANTED).items()}).write_into(root)
    gathered = gather(root, "procedures", ["a"])
    assert gathered.files == {n: t.replace("\r\n", "\n").encode() for n, t in WANTED.items()}
    (tmp_path / "a.zip").write_bytes(gathered.zipped())
    assert read_zipped(tmp_path / "a.zip") == gathered


@pytest.mark.parametrize(
    "name", ["../a.py", "a/../../b.py", "/a.py", "..\\a.py", "C:a.py", "\\\\pc\\a", "a/.. /b", "."]
)
def test_a_name_that_leads_outside_is_refused(tmp_path, name):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr(name, "")
    with pytest.raises(InputError, match="leads outside"):
        read_zipped(tmp_path / "a.zip")


def test_size_is_bounded_both_ways(tmp_path):
    large = b"#" * (source.MOST_MEGABYTES * 2**20 + 1)
    with pytest.raises(InputError, match="more than 16 MB"):
        SourceFiles({"a.py": large}).zipped()
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.py", large)
    with pytest.raises(InputError, match="more than 16 MB"):
        read_zipped(tmp_path / "a.zip")


def test_damage_anywhere_is_a_plain_refusal_or_harmless(tmp_path):
    whole = SourceFiles({"a/b.py": b"x = 1\n" * 9})
    content, path = whole.zipped(), tmp_path / "a.zip"
    refused = 0
    for place in range(len(content)):
        path.write_bytes(content[:place] + bytes([content[place] ^ 0xFF]) + content[place + 1 :])
        try:
            assert read_zipped(path).files in (whole.files, {})
        except InputError:
            refused += 1
    assert refused > len(content) / 3
