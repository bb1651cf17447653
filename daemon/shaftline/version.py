"""The version, apart from `__init__.py` so that no module has to import the package's root."""

__version__ = "0.1.0"
