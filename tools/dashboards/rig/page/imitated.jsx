// Panels that Grafana does not publish. These plot the frames that would reach them, on Grafana's own axes.
import { displayName } from "./frames.js";
import { data, theme, ui } from "./grafana.js";

const colourOf = (name) => theme.visualization.getColorByName(name);
const shown = (field, value, decimals) => data.formattedValueToString(field.display(value, decimals));

// `paint` gets the canvas, and functions from a value to its pixel.
function Axes({ width, height, x, y, paint, items = [] }) {
  const config = new ui.UPlotConfigBuilder("utc");
  for (const [scaleKey, axis, orientation, placement] of [["x", x, 0, "bottom"], ["y", y, 1, "left"]]) {
    const { range, isTime = false, ...rest } = axis;
    config.addScale({ scaleKey, orientation, direction: 1, isTime, range: () => range });
    config.addAxis({ scaleKey, placement, theme, isTime, timeZone: "utc", ...rest });
  }
  config.addSeries({ scaleKey: "y", theme, pathBuilder: () => null, showPoints: "never" });
  config.addHook("draw", (plot) => {
    plot.ctx.save();
    paint(plot.ctx, (value) => plot.valToPos(value, "x", true), (value) => plot.valToPos(value, "y", true));
    plot.ctx.restore();
  });
  const legend = items.length ? (
    <ui.VizLayout.Legend placement="bottom">
      <ui.VizLegend placement="bottom" displayMode="list" items={items} />
    </ui.VizLayout.Legend>
  ) : null;
  return (
    <ui.VizLayout width={width} height={height} legend={legend}>
      {(across, down) => <ui.UPlotChart config={config} data={[x.range, y.range]} width={across} height={down} />}
    </ui.VizLayout>
  );
}

function padded(fields) {
  const values = fields.flatMap((field) => field.values).filter((value) => value !== null);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const margin = (high - low) / 10 || 1;
  return values.length ? [low - margin, high + margin] : [0, 1];
}

// Grafana drops the words that all names of an XY chart begin or end with.
function shortened(names) {
  let words = names.map((name) => name.split(/\s+/));
  const allShare = (place) => words.length > 1 && words.every((own) => own.length && own.at(place) === words[0].at(place));
  while (allShare(0)) words = words.map((own) => own.slice(1));
  while (allShare(-1)) words = words.map((own) => own.slice(0, -1));
  return words.map((own) => own.join(" "));
}

function paintSeries(canvas, toX, toY, { x, y, colour }) {
  const { show, lineWidth, lineStyle, pointSize, pointStrokeWidth, fillOpacity } = y.config.custom;
  const places = y.values.flatMap((value, row) => (value === null ? [] : [[toX(x.values[row]), toY(value)]]));
  Object.assign(canvas, { strokeStyle: colour, fillStyle: data.colorManipulator.alpha(colour, fillOpacity / 100) });
  canvas.setLineDash([]);
  for (const place of show === "lines" ? [] : places) {
    canvas.beginPath();
    canvas.arc(...place, pointSize.fixed / 2, 0, 2 * Math.PI);
    canvas.fill();
    canvas.lineWidth = pointStrokeWidth;
    if (pointStrokeWidth) canvas.stroke();
  }
  if (show === "points") return;
  canvas.lineWidth = lineWidth;
  canvas.setLineDash(lineStyle?.dash ?? []);
  canvas.beginPath();
  places.forEach((place) => canvas.lineTo(...place));
  canvas.stroke();
}

export function XYChart({ panel, frames, ...size }) {
  const isX = data.getFieldMatcher(panel.options.series[0].x.matcher);
  const palette = theme.visualization.palette.values();
  const series = frames.flatMap((frame) => {
    const numbers = frame.fields.filter(({ type }) => type === "number");
    const x = numbers.find((field) => isX(field, frame, frames));
    return numbers
      .filter((y) => x && y !== x)
      .map((y) => ({ x, y, name: displayName(frames, frame, y), colour: colourOf(y.config.color.fixedColor ?? palette.next().value) }));
  });
  const axis = (fields) => ({
    range: padded(fields),
    label: fields[0].config.custom.axisLabel,
    formatValue: (value, decimals) => shown(fields[0], value, decimals),
  });
  const labels = shortened(series.map(({ name }) => name));
  const items = series
    .map(({ colour, y }, index) => ({ label: labels[index], color: colour, yAxis: 1, y, getItemKey: () => index }))
    .filter(({ y }) => !y.config.custom.hideFrom?.legend);
  const paint = (...tools) => series.forEach((each) => paintSeries(...tools, each));
  const [x, y] = ["x", "y"].map((side) => axis(series.map((each) => each[side])));
  return <Axes {...{ ...size, x, y, paint, items }} />;
}

export function BarChart({ panel, frames: [frame], ...size }) {
  const names = frame.fields.find(({ name }) => name === panel.options.xField);
  const heights = frame.fields.find(({ type }) => type === "number");
  const every = Math.ceil((50 * frame.length) / size.width);
  const x = {
    range: [-0.5, frame.length - 0.5],
    splits: () => [...names.values.keys()].filter((row) => row % every === 0),
    values: (_, rows) => rows.map((row) => shown(names, names.values[row])),
  };
  const y = { range: [0, padded([heights])[1]], formatValue: (value, decimals) => shown(heights, value, decimals) };
  const paint = (canvas, toX, toY) =>
    heights.values.forEach((value, row) => {
      canvas.fillStyle = heights.display(value).color;
      canvas.fillRect(toX(row - 0.45), toY(value), toX(0.9) - toX(0), toY(0) - toY(value));
    });
  return <Axes {...{ ...size, x, y, paint }} />;
}

export function StateTimeline({ frames, timeRange, ...size }) {
  const [start, end] = [+timeRange.from, +timeRange.to];
  const y = {
    range: [-0.5, frames.length - 0.5],
    splits: () => [...frames.keys()],
    values: () => frames.map((frame) => displayName(frames, frame, frame.fields[1])),
  };
  const paint = (canvas, toX, toY) =>
    frames.forEach(({ fields: [{ values: times }, states] }, strip) =>
      times.forEach((time, row) => {
        const until = Math.min(times[row + 1] ?? end, time + states.config.custom.insertNulls);
        canvas.fillStyle = states.display(states.values[row]).color;
        canvas.fillRect(toX(time), toY(strip + 0.45), toX(until) - toX(time) + 1, toY(0) - toY(0.9));
      }),
    );
  return <Axes {...{ ...size, x: { range: [start, end], isTime: true }, y, paint }} />;
}
