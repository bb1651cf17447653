"""The linter and the type check of the console's JavaScript."""
