"""InfluxQL queries for the Foundation SDK, which has no builder for them."""

from collections.abc import Mapping

from grafana_foundation_sdk.cog.builder import Builder
from grafana_foundation_sdk.cog.variants import Dataquery
from grafana_foundation_sdk.models.common import DataSourceRef

# Fixed, because Grafana does not resolve ${DS_...} in a provisioned dashboard.
DATASOURCE = DataSourceRef(type_val="influxdb", uid="shaftline")
IN_RANGE = "$timeFilter"
# An interval without data stays a gap: it is neither zero nor the value before.
BY_INTERVAL = "GROUP BY time($__interval) fill(null)"
NEWEST = "ORDER BY time DESC LIMIT"


def picked(tag: str, variable: str = "") -> str:
    """The condition for a variable. Grafana's quoted formats, unlike this, leave a backslash bare."""
    return f'"{tag}" =~ /^${{{variable or tag}:regex}}$/'


def within_last(span: str) -> str:
    """Whatever the dashboard's range. A panel's own relative time would be ignored after a zoom."""
    return f"time > now() - {span} AND time <= now()"


def newest_of_each(*tags: str) -> str:
    """Whole rows. With `last`, a field that the newest row lacks would come from an older one."""
    names = ", ".join(f'"{tag}"' for tag in tags)
    return f"GROUP BY {names} {NEWEST} 1"


def tagged(tag: str, value: str) -> str:
    return f"\"{tag}\" = '{value}'"


def stored(labels: Mapping[str, str], function: str = "") -> dict[str, str]:
    """Expressions for `select`, from each label's field."""
    return {label: f'{function}("{field}")' if function else f'"{field}"' for label, field in labels.items()}


def select(fields: Mapping[str, str], measurement: str, *conditions: str, then: str = "") -> str:
    """A query about the picked ship. `fields` maps each label to its expression."""
    return select_fleet(fields, measurement, picked("ship"), *conditions, then=then)


def select_fleet(fields: Mapping[str, str], measurement: str, *conditions: str, then: str = "") -> str:
    columns = ", ".join(f'{expression} AS "{label}"' for label, expression in fields.items())
    return f'SELECT {columns} FROM "{measurement}" WHERE {" AND ".join(conditions)} {then}'.rstrip()


class Query(Dataquery, Builder[Dataquery]):
    """Query text, with the other keys of Grafana's InfluxDB target."""

    def __init__(self, text: str, **keys: object) -> None:
        self._keys = {"refId": "A", "datasource": DATASOURCE, "rawQuery": True, "query": text, **keys}

    def build(self) -> Dataquery:
        return self

    def to_json(self) -> dict[str, object]:
        return self._keys


def as_series(text: str, alias: str = "$col", ref_id: str = "A") -> Query:
    return Query(text, resultFormat="time_series", alias=alias, refId=ref_id)


def as_table(text: str, ref_id: str = "A") -> Query:
    return Query(text, resultFormat="table", refId=ref_id)
