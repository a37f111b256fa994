"""Versions of the package and of its files, at the bottom so that every layer can read them."""

VERSION = "0.1.0"

# Raise this only together with a tested migration from every earlier value.
FORMAT_VERSION = 1
