// Grafana's own libraries. They are loaded with require(), as their ES modules do not resolve.
export const data = require("@grafana/data");
export const ui = require("@grafana/ui");
export const scenes = require("@grafana/scenes");
export const rxjs = require("rxjs");

export const theme = data.createTheme({ colors: { mode: "dark" } });
