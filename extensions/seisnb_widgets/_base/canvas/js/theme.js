// Colours by name, for the light and the dark theme.

const LIGHT = {
  name: "light",
  paper: "#ffffff",
  ink: "#222222",
  muted: "#858585",
  grid: "#ebebeb",
  blue: "#1f6fb4",
  orange: "#d9730d",
  green: "#23862f",
  red: "#d1242f",
  purple: "#8a4fc7",
  cyan: "#0b93a6",
  brown: "#8c564b",
  pink: "#d1479f",
  olive: "#8a8a10",
};

const DARK = {
  name: "dark",
  paper: "#111111",
  ink: "#dddddd",
  muted: "#929292",
  grid: "#292929",
  blue: "#5aaaf2",
  orange: "#ffa347",
  green: "#56c764",
  red: "#ff6b6b",
  purple: "#bf94f5",
  cyan: "#3ed0e3",
  brown: "#c99a8c",
  pink: "#f58ad0",
  olive: "#cfcf4a",
};

export const FONT = "11px system-ui, sans-serif";

export function currentTheme() {
  const { dataset, classList } = document.body;
  return dataset.jpThemeLight === "false" || classList.contains("vscode-dark") ? DARK : LIGHT;
}

export function watchTheme(onChange) {
  let theme = currentTheme();
  const observer = new MutationObserver(() => {
    if (theme === currentTheme()) return;
    theme = currentTheme();
    onChange();
  });
  observer.observe(document.body, { attributeFilter: ["data-jp-theme-light", "class"] });
  return () => observer.disconnect();
}
