"""The ship in service: blocks, logbook, statistics, trend and daily report."""
