"""Identification: one module a model family, each with `unusable` and `identify`."""
