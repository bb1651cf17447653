"""Turns a fuzzer's bytes into edits of a sound file, since few random bytes get past a parser's syntax."""

AWKWARD_NUMBERS = ["0", "-1", "1e308", "-1e308", "1e-320", "nan", "inf", "9" * 30, "65536", "0.5", "2958466"]


def edited(text, place_pattern, data, awkward):
    """Each line of `data` is an edit: two bytes choose a place, and the rest is its new text.

    A single byte there stands for one of the `awkward` values.
    """
    spans = [found.span() for found in place_pattern.finditer(text)]
    edits = {}
    for edit in data.split(b"\n"):
        if len(edit) > 2:
            new = awkward[edit[2] % len(awkward)] if len(edit) == 3 else edit[2:].decode(errors="replace")
            edits[spans[int.from_bytes(edit[:2], "little") % len(spans)]] = new
    for (start, end), new in sorted(edits.items(), reverse=True):
        text = text[:start] + new + text[end:]
    return text
