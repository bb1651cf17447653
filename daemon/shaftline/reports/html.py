"""A document as one HTML file with its styles and charts embedded."""

import base64

from jinja2 import Environment, PackageLoader, StrictUndefined

from shaftline.reports.charts import image
from shaftline.reports.document import Chart, Document


def to_html(document: Document) -> bytes:
    environment = Environment(
        loader=PackageLoader("shaftline.reports", ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"kind": lambda part: type(part).__name__, "data_url": _data_url}
    return environment.get_template("document.html").render(document=document).encode()


def _data_url(chart: Chart) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(image(chart.figure, 'svg')).decode()}"
