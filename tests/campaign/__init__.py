"""Many trials on simulated days, judged against the truth. `make campaign` runs them."""
