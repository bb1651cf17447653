import sys

from tools.console.check import CONSOLE, PACKAGES, api_types, lint_errors, type_errors

if not PACKAGES.exists():
    sys.exit("Checking the console needs Node.js 20.19 or later, with npm. Install it, and run make lint.")
if errors := lint_errors(CONSOLE) + type_errors(CONSOLE, api_types()):
    sys.exit(errors)
print("The console passes ESLint and the type check.")
