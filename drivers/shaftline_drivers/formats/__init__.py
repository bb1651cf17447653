"""The tables of the configuration that describe an instrument's registers, lines or binary frames."""
