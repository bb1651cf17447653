"""Simulated years of service, and how well the learnt model reads them."""
