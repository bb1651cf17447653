// Lays a dashboard out on Grafana's grid. Figures, tables and graphs are drawn by Grafana's own components.
import { createRoot } from "react-dom/client";
import { data, scenes, theme, ui } from "./grafana.js";
import { BarChart, StateTimeline, XYChart } from "./imitated.jsx";
import { prepare } from "./pipeline.js";

const [COLUMNS, ROW_PX, GAP_PX, MARGIN_PX, SCROLLBAR_PX] = [24, 30, 8, 16, 16];

function Stat({ panel: { options }, frames, fieldConfig, replaceVariables, ...size }) {
  const { reduceOptions, colorMode, graphMode, justifyMode, text } = options;
  const [{ display }] = data.getFieldDisplayValues({ data: frames, fieldConfig, reduceOptions, replaceVariables, theme });
  const style = { colorMode, graphMode, justifyMode, text, theme, textMode: "value" };
  return <ui.BigValue width={size.width} height={size.height} value={display} {...style} />;
}

function Table({ panel: { options }, frames: [frame], fieldConfig, width, height }) {
  return <ui.Table data={frame} noHeader={!options.showHeader} {...{ width, height, fieldConfig }} />;
}

function Graph({ panel: { options }, frames, timeRange, width, height }) {
  const legend = { displayMode: "list", calcs: [], ...options.legend };
  return <ui.TimeSeries {...{ frames, timeRange, width, height, legend }} timeZone="utc" structureRev={1} />;
}

const KINDS = {
  ...{ stat: Stat, table: Table, timeseries: Graph },
  ...{ xychart: XYChart, barchart: BarChart, "state-timeline": StateTimeline },
};

function place({ x, y, w, h }) {
  const column = (innerWidth - SCROLLBAR_PX - 2 * MARGIN_PX + GAP_PX) / COLUMNS;
  const [left, top] = [MARGIN_PX + x * column, y * (ROW_PX + GAP_PX)];
  return { left, top, width: Math.floor(w * column - GAP_PX), height: h * (ROW_PX + GAP_PX) - GAP_PX };
}

function Panel(given) {
  const { panel, frames, replaceVariables } = given;
  const box = { position: "absolute", ...place(panel.gridPos) };
  if (panel.type === "row") return <h5 style={{ ...box, paddingTop: 6 }}>{panel.title}</h5>;
  const Kind = KINDS[panel.type];
  const isEmpty = !frames.some((frame) => frame.length);
  const chrome = {
    ...{ title: replaceVariables(panel.title), description: panel.description, hoverHeader: !panel.title },
    ...{ width: box.width, height: box.height, padding: ["stat", "table"].includes(panel.type) ? "none" : "md" },
  };
  return (
    <div style={box} data-panel={panel.title} data-empty={isEmpty}>
      <ui.PanelChrome {...chrome}>
        {(width, height) =>
          isEmpty && Kind !== Stat ? <center>No data</center> : <Kind {...{ ...given, width, height }} />
        }
      </ui.PanelChrome>
    </div>
  );
}

function Pickers({ board, variables }) {
  return (
    <div style={{ display: "flex", gap: 24, padding: MARGIN_PX }}>
      <b>{board.title}</b>
      {board.templating.list
        .filter(({ hide }) => !hide)
        .map(({ name, label }) => (
          <span key={name}>{`${label}: ${variables[name] || "None"}`}</span>
        ))}
    </div>
  );
}

// `queried` has, for each panel, InfluxDB's answer to each query and the range of time.
window.draw = async ({ board, variables, queried }) => {
  const constants = Object.entries(variables).map(([name, value]) => new scenes.TextBoxVariable({ name, value }));
  const scene = new scenes.SceneCanvasText({ text: "", $variables: new scenes.SceneVariableSet({ variables: constants }) });
  const replaceVariables = (text, scoped, format) => scenes.sceneGraph.interpolate(scene, text, scoped, format);
  const panels = await Promise.all(
    board.panels.map(async (panel) => {
      if (panel.type === "row") return { panel };
      const { answers, span } = queried[panel.id];
      const [from, to] = span.map((ms) => data.dateTime(ms));
      const timeRange = { from, to, raw: { from, to } };
      return { panel, timeRange, replaceVariables, ...(await prepare(panel, answers, replaceVariables)) };
    }),
  );
  const bottom = Math.max(...board.panels.map(({ gridPos }) => gridPos.y + gridPos.h)) * (ROW_PX + GAP_PX);
  const root = createRoot(document.querySelector("main"));
  const inTheme = (content) => (
    <data.ThemeContext.Provider value={theme}>
      <ui.GlobalStyles />
      {content}
    </data.ThemeContext.Provider>
  );
  // Tables and axes measure their text once, so the font comes first.
  await Promise.all([400, 500].map((weight) => document.fonts.load(`${weight} 14px Inter`)));
  root.render(
    inTheme(
      <>
        <Pickers {...{ board, variables }} />
        <div id="grid" style={{ position: "relative", height: bottom }}>
          {panels.map((each) => (
            <Panel key={each.panel.id} {...each} />
          ))}
        </div>
      </>,
    ),
  );
  return bottom;
};
