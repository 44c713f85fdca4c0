"""Holds brink against an independent Euler loop on random models. See docs/validation.md."""
