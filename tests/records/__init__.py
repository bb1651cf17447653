"""Real ships' records through `import`, `trend` and `predict`, beside plain baselines."""
