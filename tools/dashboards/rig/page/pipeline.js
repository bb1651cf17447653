// From a panel's answers to the frames that it draws, through Grafana's transformations and overrides.
import { partition, toFrames } from "./frames.js";
import { data, rxjs, theme } from "./grafana.js";

const partitionByValues = {
  id: "partitionByValues",
  operator: (options) => rxjs.map((frames) => partition(frames, options)),
};
data.standardTransformersRegistry.setInit(() =>
  [...new Set(Object.values(data.standardTransformers)), partitionByValues].map((transformation) => ({
    id: transformation.id,
    name: transformation.id,
    transformation,
  })),
);

const STANDARD = ["displayName", "unit", "decimals", "min", "max", "fieldMinMax", "noValue", "mappings", "color", "links"];

// The options that each kind of panel registers, with their defaults. Grafana ignores any other.
const CUSTOM = {
  stat: {},
  table: { align: "auto", cellOptions: { type: "auto" }, width: null, minWidth: null, hidden: null },
  timeseries: {
    ...{ drawStyle: "line", lineInterpolation: "linear", lineWidth: 1, fillOpacity: 0, showPoints: "auto" },
    ...{ pointSize: 5, axisPlacement: "auto", fillBelowTo: null, hideFrom: null, lineStyle: null },
  },
  xychart: {
    ...{ show: "points", "pointSize.fixed": 5, pointStrokeWidth: 1, fillOpacity: 50, lineWidth: 1 },
    ...{ lineStyle: null, axisLabel: null, hideFrom: null },
  },
  barchart: {},
  "state-timeline": { insertNulls: null },
};

function registry(kind) {
  const item = (id, path, isCustom) => ({
    ...{ id, name: id, path, isCustom },
    process: id === "displayName" ? data.displayNameOverrideProcessor : data.identityOverrideProcessor,
    settings: { expandTemplateVars: true },
    shouldApply: (field) => isCustom || field.type !== "time",
  });
  return new data.FieldConfigOptionsRegistry(() => [
    ...STANDARD.map((id) => item(id, id, false)),
    ...Object.keys(CUSTOM[kind]).map((path) => item(`custom.${path}`, path, true)),
  ]);
}

function withDefaults({ type, fieldConfig: { defaults, overrides } }) {
  const { pointSize = { fixed: CUSTOM[type]["pointSize.fixed"] } } = CUSTOM[type];
  const custom = { ...CUSTOM[type], pointSize, ...defaults.custom };
  return { defaults: { color: { mode: "palette-classic" }, ...defaults, custom }, overrides };
}

export async function prepare(panel, answers, replaceVariables) {
  const fieldConfigRegistry = registry(panel.type);
  const overridden = panel.fieldConfig.overrides.flatMap(({ properties }) => properties.map(({ id }) => id));
  const unknown = overridden.find((id) => !fieldConfigRegistry.getIfExists(id));
  if (unknown) throw new Error(`the rig's ${panel.type} has no option ${unknown}: see CUSTOM in pipeline.js`);

  const frames = panel.targets.flatMap((target, index) => toFrames(target, answers[index]));
  const steps = data.transformDataFrame(panel.transformations ?? [], frames, { interpolate: replaceVariables });
  const fieldConfig = withDefaults(panel);
  const transformed = await rxjs.lastValueFrom(steps);
  const options = { fieldConfig, fieldConfigRegistry, replaceVariables, theme, timeZone: "utc" };
  return { fieldConfig, frames: data.applyFieldOverrides({ data: transformed, ...options }) };
}
