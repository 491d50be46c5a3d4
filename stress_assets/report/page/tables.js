// Sorting, filtering and saving the tables.

// Without case, accents, spaces and punctuation, so that "JP Morgan" meets "JPMorgan".
const squeezed = (text) => text.normalize("NFD").toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

function unpack(script) {
  const bytes = new Blob([Uint8Array.from(atob(script.textContent), (letter) => letter.charCodeAt(0))]);
  return new Response(bytes.stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

// A long table holds only its first rows. The others are unpacked once the reader sorts, filters or saves it.
const contents = new WeakMap();
function allRows(figure) {
  const read = async () => {
    const [first, rest] = [[...figure.querySelector("tbody").rows], figure.querySelector("script.rest")];
    const others = Object.assign(document.createElement("template"), { innerHTML: rest ? await unpack(rest) : "" });
    return { rows: [...first, ...others.content.children], most: first.length };
  };
  if (!contents.has(figure)) contents.set(figure, read());
  return contents.get(figure);
}

const headings = (figure) => [...figure.querySelectorAll("th")];
const headingText = (header) => header.querySelector("button").textContent;
const rowCount = (rows) => rows.toLocaleString("en");

function inOrder(rows, header, sign) {
  const byValue = header.matches(".number, .mark");
  const order = (one, other) => {
    const [a, b] = [one, other].map((row) => row.cells[header.cellIndex]);
    if (!byValue) return sign * a.textContent.localeCompare(b.textContent);
    // Cells without a value come last either way.
    return !a.dataset.value - !b.dataset.value || sign * (a.dataset.value - b.dataset.value) || 0;
  };
  return rows.toSorted(order);
}

// The rows that the reader's choices leave, in their order.
async function chosenRows(figure) {
  const { name = "", group = "", sortedBy, sign } = choices.tables[figure.id] ?? {};
  const wanted = squeezed(name);
  const fits = (bank) => !bank || (bank.keys.some((key) => key.includes(wanted)) && (!group || bank.groups.includes(group)));
  const isFiltered = figure.querySelector(".tools input") && (wanted || group);
  const { rows } = await allRows(figure);
  const left = isFiltered ? rows.filter((row) => fits(bankOf.get(row.dataset.bank))) : rows;
  const header = headings(figure).find((each) => headingText(each) === sortedBy);
  return header ? inOrder(left, header, sign) : left;
}

// Makes a table and its controls agree with the choices.
async function arrange(figure) {
  const [{ rows, most }, left] = [await allRows(figure), await chosenRows(figure)];
  const { name = "", group = "", sortedBy, sign } = choices.tables[figure.id];
  const [input, menu, output] = ["input", "select", "output"].map((each) => figure.querySelector(`.tools ${each}`));
  if (input && input.value !== name) input.value = name;
  if (menu) menu.value = group;
  for (const header of headings(figure)) {
    const order = sign > 0 ? "ascending" : "descending";
    header.ariaSort = headingText(header) === sortedBy ? order : null;
  }
  figure.querySelector("tbody").replaceChildren(...left.slice(0, most));
  const told = [
    (name || group) && `Filtered: ${rowCount(left.length)} of the table's ${rowCount(rows.length)} rows`,
    left.length > most && `The first ${rowCount(most)} are shown`,
  ];
  if (output) output.textContent = told.filter(Boolean).join(". ");
}

function choose(figure, changes) {
  choices.tables[figure.id] = { ...choices.tables[figure.id], ...changes };
  history.replaceState(choices, "");
  arrange(figure);
}

function arrangeAll() {
  const figures = [...document.querySelectorAll("figure.grid")];
  return Promise.all(figures.filter((figure) => choices.tables[figure.id] && !contents.has(figure)).map(arrange));
}

function csvCell(text) {
  // A spreadsheet would compute a text that starts like a formula.
  const inert = /^[=+@\t\r-]/.test(text) && Number.isNaN(Number(text)) ? `'${text}` : text;
  return /[",\n\r]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

function cellValue(cell) {
  if (cell.title) return "";
  if (cell.matches(".mark")) return cell.firstChild.title;
  const isPlainNumber = cell.dataset.value && /^[−+]?[\d,.]+$/.test(cell.textContent);
  return isPlainNumber ? cell.dataset.value : cell.textContent;
}

// The rows as they are filtered and sorted. Numbers have all their digits, and empty cells their reasons. The
// first row has the notes on the whole table.
async function saveTable(figure) {
  const headers = headings(figure).map(headingText);
  const saved = (cells) => cells.filter((_, index) => !headings(figure)[index].matches(".line"));
  const kept = saved([...headers.keys()]);
  const reasons = (cells) => cells.filter((cell) => cell.title).map((cell) => `${headers[cell.cellIndex]}. ${cell.title}.`);
  const [from, rows] = [provenance(figure), (await chosenRows(figure)).map((row) => [...row.cells])];
  const table = [
    [...saved(headers), "Why cells are empty", "From", "Notes"],
    ...rows.map((cells, row) => [...kept.map((index) => cellValue(cells[index])), reasons(cells).join(" "), from, row ? "" : notes(figure)]),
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
  const header = target.closest("th:not(.line)");
  if (header) choose(header.closest("figure"), { sortedBy: headingText(header), sign: header.ariaSort === "ascending" ? -1 : 1 });
  if (target.matches("figure.grid [data-save]")) saveTable(target.closest("figure"));
});
document.addEventListener("input", ({ target }) => {
  if (!target.matches("figure.grid .tools *")) return;
  choose(target.closest("figure"), { [target.matches("select") ? "group" : "name"]: target.value });
});
document.addEventListener("focusin", ({ target }) => {
  if (target.matches(":focus-visible")) requestAnimationFrame(() => uncover(target));
});

