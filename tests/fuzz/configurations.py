"""Any configuration gives settings or an InputError, and nothing else. No link is opened."""

import re
from contextlib import suppress

from shaftline.errors import InputError
from shaftline.settings.load import load_settings
from tests.fuzz.edits import AWKWARD_NUMBERS, edited
from tests.support import ROOT

EXAMPLES = [path.read_text(encoding="utf-8") for path in sorted((ROOT / "config").glob("*.toml"))]
SEEDS = [b"[ship]\nname = 'A'\n[[shaft]]\n", *(bytes([kind, 9, 0, 1]) for kind in range(len(EXAMPLES)))]
KEY_OR_VALUE = re.compile(r'(?m)"[^"\n]*"|(?<![\w.])-?[\d.]+\b|\[[^\[\]\n]*\]|\{[^{}\n]*\}|^\w+')
AWKWARD = [
    *AWKWARD_NUMBERS,
    *("true", "[]", "{}", "[[]]", "[{}]", "[1, 1]", '["a", 1]', "{ value = 0 }", "1979-05-27", "07:32:00"),
    *('""', '"."', '"a.b"', '"\\u0000"', '"~nobody-at-all/x"', '"tcp://["', '"serial:"', '"x.toml"', '"²"'),
    *(
        '"\\u0000.toml"',
        '"tcp://127.0.0.1:99999"',
        '"serial:x?baud=²"',
        '"file:\\u0000"',
        '"http://["',
        '"("',
    ),
]


def read_configuration(data, path):
    if data and data[0] < len(EXAMPLES):
        data = edited(EXAMPLES[data[0]], KEY_OR_VALUE, data[1:], AWKWARD).encode()
    path.write_bytes(data)
    with suppress(InputError):
        return load_settings(path)
    return None
