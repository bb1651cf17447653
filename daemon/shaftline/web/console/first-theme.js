// Not a module: it must run before the first paint, or a reload would flash white on a dark bridge.
document.documentElement.dataset["theme"] =
  localStorage.getItem("theme") ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "night" : "day");
