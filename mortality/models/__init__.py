"""Mortality models of one population."""
