const OPTIONS = { displayModeBar: false, responsive: true };

// Plotly takes longer to start than all the rest, and the first screen has no chart.
const plotlyStarted = new Promise((resolve) => {
  const start = () => {
    const script = document.createElement("script");
    script.textContent = document.querySelector("#plotly").textContent;
    document.head.append(script);
    resolve();
  };
  addEventListener("load", () => setTimeout(start));
});

function draw(figure) {
  const plot = figure.querySelector(".plot");
  const source = figure.querySelector("script").textContent;
  // Plotly changes what it is given, so each drawing starts from the text.
  const show = (choice) => {
    const { figure: { data, layout }, choices } = JSON.parse(source);
    return Plotly.react(plot, choices[choice] ?? data, layout, OPTIONS);
  };
  figure.querySelector("select")?.addEventListener("change", (event) => show(event.target.selectedIndex));
  return show(0);
}

function sortBy(header) {
  const body = header.closest("table").tBodies[0];
  const sign = header.ariaSort === "ascending" ? -1 : 1;
  for (const other of header.parentNode.cells) other.ariaSort = null;
  header.ariaSort = sign > 0 ? "ascending" : "descending";
  const order = (one, other) => {
    const [a, b] = [one, other].map((row) => row.cells[header.cellIndex]);
    if (!header.classList.contains("number")) return sign * a.textContent.localeCompare(b.textContent);
    // Cells without a value come last either way.
    return !a.dataset.value - !b.dataset.value || sign * (a.dataset.value - b.dataset.value) || 0;
  };
  body.append(...[...body.rows].sort(order));
}

for (const header of document.querySelectorAll("th")) header.addEventListener("click", () => sortBy(header));

// One at a time, so that the page can be read and used meanwhile.
(async () => {
  await plotlyStarted;
  for (const figure of document.querySelectorAll("figure.chart")) {
    await new Promise((resume) => setTimeout(resume));
    await draw(figure);
  }
  document.body.dataset.drawn = "true";
})();
