"""Service parameters predicted for a route."""
