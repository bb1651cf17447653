"""Draws the dashboards with Grafana's own libraries, from a real InfluxDB. `make dashboards` runs it."""
