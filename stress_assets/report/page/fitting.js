// Fitting a Plotly figure to the width that it gets. Plotly neither breaks nor shortens a text.
const LETTER = 6.6; // Pixels, a little over the mean.
const NARROW = 560;

// Labels come with their HTML escaped, and are cut and broken as the reader sees them.
const unescaped = (text) => text.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");
const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function lines(text, pixels) {
  const found = [];
  for (const word of text.split(" ")) {
    const joined = found.length && `${found.at(-1)} ${word}`;
    if (joined && joined.length * LETTER <= pixels) found[found.length - 1] = joined;
    else found.push(word);
  }
  return found;
}

function shortened(label, pixels) {
  const [letters, most] = [[...unescaped(label)], Math.floor(pixels / LETTER)];
  return letters.length <= most ? label : `${escaped(letters.slice(0, most - 1).join("").trimEnd())}…`;
}

function arrangePanels(layout, width) {
  const count = layout.meta.panels;
  const columns = Math.min(count, width < NARROW ? 2 : 4);
  const rows = Math.ceil(count / columns);
  layout.height = 110 + 185 * rows;
  layout.grid = { rows, columns, pattern: "independent", xgap: 0.22, ygap: 0.3 };
  layout.legend.y = 1 + 26 / (layout.height - 110);
  layout.margin.t = 26;
  for (let index = 0; index < count; index++) {
    const key = index ? index + 1 : "";
    if (index < count - columns) layout[`xaxis${key}`].title.text = "";
    if (index % columns) layout[`yaxis${key}`].title.text = "";
    layout.annotations[index].text = shortened(layout.annotations[index].text, (0.85 * (width - 60)) / columns);
  }
  return (0.85 * (width - 60)) / columns;
}

// Room for the figures beside a bridge's bars.
function padBridge(trace, layout, pixels) {
  let level = 0;
  const levels = trace.x.map((amount, index) => (level = trace.measure[index] === "relative" ? level + amount : amount));
  const [low, high] = [Math.min(0, ...levels), Math.max(0, ...levels)];
  const room = ((high - low) * 48) / Math.max(pixels - 96, 48);
  layout.xaxis.range = [low < 0 || Math.min(...levels) < room ? low - room : 0, high + room];
}

// The headings of a table of shaded cells break into lines, or stand upright where its columns are narrow.
function fitColumns(trace, layout, pixels) {
  const room = pixels / trace.x.length;
  const upright = room < 12 * LETTER;
  const ticktext = trace.x.map((label) => (upright ? label : lines(label, room).join("<br>")));
  Object.assign(layout.xaxis, { tickvals: trace.x, ticktext, tickangle: upright ? -90 : 0, ticks: "" });
  trace.textfont.size = room < 36 ? 8 : 12;
  // On a phone a cell has room for its marks alone, and a tap shows its figure.
  trace.customdata = trace.text;
  if (room < 26) trace.text = trace.text.map((row) => row.map((cell) => cell?.replace(/[\d.,−\s]/g, "")));
  layout.height += upright ? 70 : -50;
}

function fitted({ data, layout }, width) {
  let pixels = width - 80;
  if (layout.meta?.panels) pixels = arrangePanels(layout, width);
  if (layout.yaxis.ticktext && layout.yaxis.type !== "log") {
    const room = Math.min(width * (data[0].type === "heatmap" ? 0.27 : 0.34), 240);
    layout.yaxis.ticktext = layout.yaxis.ticktext.map((label) => shortened(label, room));
    pixels = width - room - 30;
  }
  if (data[0].type === "heatmap" && layout.xaxis.side === "top") fitColumns(data[0], layout, pixels);
  if (data[0].type === "waterfall") padBridge(data[0], layout, (pixels = width - 160));
  for (const trace of data.filter((each) => each.colorbar && width < NARROW)) {
    Object.assign(trace.colorbar, { orientation: "h", y: 1.02, yanchor: "bottom", tickangle: 0, nticks: 5 });
    trace.colorbar.title.side = "top";
    layout.height += 50;
  }
  for (const trace of data) trace.name &&= lines(trace.name, width - 130).join("<br>");
  for (const [name, axis] of Object.entries(layout).filter(([name]) => /^[xy]axis/.test(name))) {
    const across = name.startsWith("x");
    axis.title.text = lines(axis.title.text, across ? pixels : layout.height - 90).join("<br>");
    if (across && axis.type !== "log") axis.nticks ??= Math.max(3, Math.floor(pixels / 75));
  }
  return { data, layout: { ...layout, width } };
}

