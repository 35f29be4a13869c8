"""Mortality models for one population."""
