"""Searches for a user's file that ends in a traceback or in a number that is not finite.

pip install atheris
python -m tests.fuzz.fuzz_files text|xlsx|configuration CORPUS_FOLDER -max_total_time=300
"""

import sys
import tempfile
from pathlib import Path

import atheris

from tests.fuzz.corpus import sow

with atheris.instrument_imports(include=["shaftline", "shaftline_drivers"]):
    from tests.fuzz import configurations, tables, workbooks

KINDS = {
    "text": (tables.SEEDS, tables.read_any_table),
    "xlsx": (workbooks.SEEDS, workbooks.read_edited_workbook),
    "configuration": (configurations.SEEDS, configurations.read_configuration),
}

if __name__ == "__main__":
    seeds, read = KINDS[sys.argv.pop(1)]
    sow(sys.argv[1], seeds)
    with tempfile.TemporaryDirectory() as folder:

        def attempt(data):
            read(data, Path(folder, "file"))

        atheris.Setup(sys.argv, attempt)
        atheris.Fuzz()
