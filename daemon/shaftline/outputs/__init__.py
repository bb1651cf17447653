"""Copies of the journal in other systems, such as InfluxDB."""
