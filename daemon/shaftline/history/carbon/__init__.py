"""The carbon rating of a calendar year: so far, as forecast, and how to keep it."""
