"""Measurements logged elsewhere: a CSV or xlsx table, read into values with their units."""

from poverka.logged.field import Devices, Field
from poverka.logged.file import LoggedFile
from poverka.logged.row import LoggedRow

__all__ = ["Devices", "Field", "LoggedFile", "LoggedRow"]
