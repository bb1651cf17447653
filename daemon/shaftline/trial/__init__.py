"""The propulsion trial: its plan, the state machine that sails it, and its results."""
