// anywidget loads a single module, which cannot import files by relative path. This one turns
// the sources that Python hands it into blob URLs, so the others remain plain ES modules.

export async function load(sources, entry) {
  const urls = new Map();
  const urlOf = (name) => {
    if (!urls.has(name)) {
      const linked = sources[name].replace(
        /from "\.\/([\w-]+\.js)"/g,
        (_, imported) => `from "${urlOf(imported)}"`,
      );
      const named = `${linked}\n//# sourceURL=seisnb_widgets/${name}`;
      urls.set(name, URL.createObjectURL(new Blob([named], { type: "text/javascript" })));
    }
    return urls.get(name);
  };
  try {
    return (await import(urlOf(entry))).default;
  } finally {
    for (const url of urls.values()) URL.revokeObjectURL(url);
  }
}
