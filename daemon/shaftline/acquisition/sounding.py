"""From an echo sounder's depth below its transducer to the depth of water."""

from shaftline.acquisition.channel import NO_READING, Source


def transducer_depth_m(offset: Source | None, draught_m: float | None) -> float:
    """How far the transducer is below the waterline, or 0 where that is not known.

    DPT's offset is positive from the transducer to the waterline, and negative to the keel. Where it is 0
    or empty, and for DBT and DBK, which have none, the transducer is taken to be at the keel.
    """
    if offset and offset.value is None and offset.reason == NO_READING:
        return 0.0  # Every DPT sentence gives the field, so this depth came from none.
    offset_m = (offset and offset.value) or 0.0
    if offset_m > 0:
        return offset_m
    return max(draught_m + offset_m, 0) if draught_m else 0.0
