"""The speed trial by reciprocal runs: its guide, its corrections, and the speed at a stated power."""
