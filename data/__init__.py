"""Readers of users' files, and the calibration of a country."""
