"""Torsional vibration from a fast torque stream: its stress, its orders, and the criticals of a run-up."""
