// Sorting, filtering and saving the tables.

// Without case, accents, spaces and punctuation, so that "JP Morgan" meets "JPMorgan".
const squeezed = (text) => text.normalize("NFD").toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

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

function filter(figure) {
  const name = squeezed(figure.querySelector("input").value);
  const group = figure.querySelector("select")?.value;
  const rows = [...figure.querySelector("tbody").rows];
  for (const row of rows) {
    const named = [row.cells[0].textContent, row.dataset.bank].some((each) => squeezed(each).includes(name));
    row.hidden = !named || Boolean(group && row.dataset.group !== group);
  }
  const shown = rows.filter((row) => !row.hidden).length;
  figure.querySelector("output").textContent = name || group ? `Filtered: ${shown} of the table's ${rows.length} rows` : "";
}

function csvCell(text) {
  // A spreadsheet would compute a text that starts like a formula.
  const inert = /^[=+@\t\r-]/.test(text) && Number.isNaN(Number(text)) ? `'${text}` : text;
  return /[",\n\r]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

function cellValue(cell) {
  if (cell.title) return "";
  const isPlainNumber = cell.dataset.value && /^[−+]?[\d,.]+$/.test(cell.textContent);
  return isPlainNumber ? cell.dataset.value : cell.textContent;
}

// The rows as they are filtered and sorted. Numbers have all their digits, and empty cells their reasons.
function saveTable(figure) {
  const headers = [...figure.querySelectorAll("th button")].map((each) => each.textContent);
  const rows = [...figure.querySelector("tbody").rows].filter((row) => !row.hidden).map((row) => [...row.cells]);
  const reasons = (cells) => cells.filter((cell) => cell.title).map((cell) => `${headers[cell.cellIndex]}. ${cell.title}.`);
  const table = [
    [...headers, "Why cells are empty", "From"],
    ...rows.map((cells) => [...cells.map(cellValue), reasons(cells).join(" "), provenance(figure)]),
  ];
  const text = table.map((row) => `${row.map(csvCell).join(",")}\r\n`).join("");
  save(figure, "csv", URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" })));
}

// The heading and the first column stay in place, and would hide a link that the keyboard reaches.
function uncover(target) {
  const [frame, cell] = [target.closest(".rows"), target.closest("td, th")];
  if (!frame || !cell) return;
  const [corner, own] = [frame.querySelector("th"), cell].map((each) => each.getBoundingClientRect());
  if (cell.matches("td") && own.top < corner.bottom) frame.scrollTop -= corner.bottom - own.top;
  if (cell.cellIndex && own.left < corner.right) frame.scrollLeft -= corner.right - own.left;
}

document.addEventListener("click", ({ target }) => {
  if (target.closest("th")) sortBy(target.closest("th"));
  if (target.matches("figure.grid [data-save]")) saveTable(target.closest("figure"));
});
document.addEventListener("input", ({ target }) => {
  if (target.matches("figure.grid .tools *")) filter(target.closest("figure"));
});
document.addEventListener("focusin", ({ target }) => {
  if (target.matches(":focus-visible")) requestAnimationFrame(() => uncover(target));
});

