"""The running process: threads, recurring jobs, the worker, the log, systemd and installation."""
