"""Measurements logged elsewhere: a CSV or xlsx table, read into values with their units."""

from poverka.logged.blank import Blank
from poverka.logged.field import Devices, Field
from poverka.logged.file import LoggedFile
from poverka.logged.logbook import Logbook
from poverka.logged.row import LoggedRow

__all__ = ["Blank", "Devices", "Field", "Logbook", "LoggedFile", "LoggedRow"]
