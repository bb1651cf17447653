"""The record of the shaft power limit: overrides and excesses, chained by hash, with their frames."""
