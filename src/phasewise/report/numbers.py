"""Probabilities as text."""

from phasewise.tabular.numbers import probability

__all__ = ["probability"]
