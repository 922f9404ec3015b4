// The parts that are page elements. Text only ever goes in through textContent.

const BUILT_IN_HELP = [
  ["drag", "Pan, or move a window or a marker"],
  ["wheel", "Zoom, once the plot has been clicked; with Shift, vertically"],
  ["0, double click", "Show everything"],
  ["+ −", "Larger or smaller traces"],
  ["?", "Show or hide this help"],
];
const KEY_SYMBOLS = { ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓" };

export function element(tag, className, parent, text = "") {
  const made = document.createElement(tag);
  made.className = className;
  made.textContent = text;
  parent.append(made);
  return made;
}

export function helpOverlay(root, footer, shortcuts) {
  const overlay = element("div", "seisnb-help", root);
  overlay.hidden = true;
  const own = shortcuts.map(([key, meaning]) => [KEY_SYMBOLS[key] ?? key, meaning]);
  for (const [key, meaning] of [...own, ...BUILT_IN_HELP]) {
    const row = element("div", "", overlay);
    element("b", "", row, key);
    element("span", "", row, meaning);
  }
  const toggle = (show = overlay.hidden) => {
    overlay.hidden = !show;
  };
  element("button", "seisnb-help-button", footer, "? Keys").addEventListener("click", () => {
    toggle();
    root.focus({ preventScroll: true });
  });
  overlay.addEventListener("click", () => toggle(false));
  return { toggle };
}
