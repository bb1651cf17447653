// Imitated: the step from InfluxDB's answer to data frames, which is the server's, and "Partition by values".
import { data } from "./grafana.js";

const TYPES = { string: "string", boolean: "boolean" };

function field(name, values, more = {}) {
  const type = TYPES[typeof values.find((value) => value !== null)] ?? "number";
  return { name, type, values, config: { displayNameFromDS: name }, ...more };
}

const timeField = (rows) => ({ name: "Time", type: "time", values: rows.map((row) => row[0]), config: {} });

function oneTable(series) {
  const rows = series.flatMap((each) => each.values);
  const tag = (key) => series.flatMap((each) => each.values.map(() => each.tags[key]));
  const [{ name, tags = {}, columns }] = series;
  const values = columns.slice(1).map((column, index) => field(column, rows.map((row) => row[index + 1])));
  return { name, fields: [timeField(rows), ...Object.keys(tags).map((key) => field(key, tag(key))), ...values] };
}

function eachColumn({ tags, columns, values }, alias) {
  return columns.slice(1).map((column, index) => {
    const name = alias.replace("$col", column).replace(/\$tag_(\w+)/g, (_, key) => tags[key]);
    const own = values.map((row) => row[index + 1]);
    const value = field("Value", own, { labels: tags, config: { displayNameFromDS: name } });
    return { name, fields: [timeField(values), value] };
  });
}

export function toFrames({ refId, resultFormat, alias }, series) {
  if (!series.length) return [];
  const frames = resultFormat === "table" ? [oneTable(series)] : series.flatMap((each) => eachColumn(each, alias));
  return frames.map((frame) => ({ ...frame, refId, length: frame.fields[0].values.length }));
}

// Like Grafana's, it reads only the first frame that it is given.
export function partition([frame], { fields: keys }) {
  if (!frame) return [];
  const labelsAt = (row) =>
    Object.fromEntries(keys.map((key) => [key, frame.fields.find(({ name }) => name === key).values[row]]));
  const groups = Object.groupBy(Array(frame.length).keys(), (row) => JSON.stringify(labelsAt(row)));
  return Object.values(groups).map((rows) => ({
    name: frame.name,
    length: rows.length,
    fields: frame.fields
      .filter(({ name }) => !keys.includes(name))
      .map(({ name, type, config, values }) => ({
        ...{ name, type, config, labels: labelsAt(rows[0]) },
        values: rows.map((row) => values[row]),
      })),
  }));
}

export const displayName = (frames, frame, each) => data.getFieldDisplayName(each, frame, frames);
