"""Finds where an instrument keeps the numbers on its display."""
