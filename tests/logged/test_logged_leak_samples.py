"""The IRVIS log of a leak test is read as a series."""

import tomllib

import pytest
from laboratories import ROOT

from poverka import InputError
from poverka.logged import LoggedFile
from procedures.irvis_upg import limits
from procedures.irvis_upg.leak_log import read_leak_log
from procedures.irvis_upg.passport import IrvisPassport

EXAMPLE = ROOT / "procedures/irvis_upg/example.toml"
PASSPORT = IrvisPassport.model_validate(tomllib.loads(EXAMPLE.read_text("utf-8")))
NAME = PASSPORT.blocks[0].name


def read(folder, rejected=None):
    start = limits.LEAK_PRESSURES[PASSPORT.leak_test][0].to("Pa") + 100
    rows = [f"{s};{start + s / 10:.1f};20.5;{'брак' * (s == rejected)}" for s in range(181)]
    lines = [f"Блок {NAME}", "время;P, Па;t, °C;Примечание", *rows, "Среднее;1;20.5;", "Поверитель"]
    (folder / "log.csv").write_text("\n".join(lines), "utf-8")
    return read_leak_log(PASSPORT, LoggedFile(folder / "log.csv"))


def test_a_title_names_the_block_and_the_footer_is_left_out(tmp_path):
    assert [row.number for row in read(tmp_path)[NAME]] == list(range(3, 184))


def test_a_rejected_sample_leaves_a_gap_that_is_refused(tmp_path):
    with pytest.raises(InputError, match="row 54, column A 'время': a step of 2 s"):
        read(tmp_path, rejected=50)
