"""Fitting Shaftline to a ship: the checks of `shaftline check`, and all that `shaftline setup` does."""
