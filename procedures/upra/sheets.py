"""The workbook of `--readings`: the nozzles of 10.2.1."""

from poverka.logged import Blank, LoggedFile
from procedures.nozzle_rigs.nozzle_sheets import nozzle_blanks, read_nozzles
from procedures.nozzle_rigs.options import CalibrationOptions
from procedures.nozzle_rigs.rig_log import RigLog
from procedures.upra import limits
from procedures.upra.passport import UpraPassport


def template(passport: UpraPassport, options: CalibrationOptions) -> list[Blank]:
    return nozzle_blanks(passport.nozzles, options, limits.CALIBRATOR_VACUUM)


def read_log(passport: UpraPassport, file: LoggedFile) -> RigLog:
    parts = file.parts(template(passport, CalibrationOptions()), passport.serial)
    return RigLog(read_nozzles(passport.nozzles, parts, limits.CALIBRATOR_VACUUM))
