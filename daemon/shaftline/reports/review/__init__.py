"""What Grafana's Trial review shows beyond a trial's own records: its verdict, curves, limits and course."""
