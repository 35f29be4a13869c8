"""Readers of users' files, and the calibration of a country."""

from .folder import data_folder, hmd_experience
from .reading.experience import read_experience
from .reading.options import ReadOptions
from .reading.table import read_table
from .reading.text import read_text

__all__ = [
    "ReadOptions",
    "data_folder",
    "hmd_experience",
    "read_experience",
    "read_table",
    "read_text",
]
