"""The journal: the ship's own record."""
