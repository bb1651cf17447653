import sys

from tools.console.check import CONSOLE, api_types, lint_errors, type_errors

if errors := lint_errors(CONSOLE) + type_errors(CONSOLE, api_types()):
    sys.exit(errors)
print("The console passes ESLint and the type check.")
