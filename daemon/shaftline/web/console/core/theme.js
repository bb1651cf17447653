// Day and night. first-theme.js sets the one that a page opens in.

const root = document.documentElement;

export const isNight = () => root.dataset["theme"] === "night";

export function toggleTheme() {
  const theme = isNight() ? "day" : "night";
  root.dataset["theme"] = theme;
  localStorage.setItem("theme", theme);
}
