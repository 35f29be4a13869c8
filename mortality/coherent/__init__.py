"""Mortality models that keep several populations together."""
