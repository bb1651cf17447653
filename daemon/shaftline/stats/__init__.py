"""Least squares, distributions, surfaces and contours: pure functions."""
