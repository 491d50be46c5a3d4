// Finding a bank by a part of its name, its id or its ticker.
const directory = JSON.parse(document.querySelector("#directory").textContent).map(([id, name, ticker, hasPage, own, country, state, size]) => ({
  id, name, hasPage, keys: [name, id, ticker].map(squeezed), groups: [own, `country ${country}`, `state ${state}`, `size ${size}`],
}));
const bankOf = new Map(directory.map((bank) => [bank.id, bank]));
const search = document.querySelector("#find");
const matches = search.querySelector(".matches");

function matchEntry(bank) {
  const entry = document.createElement("li");
  const link = { href: `#bank/${encodeURIComponent(bank.id)}`, textContent: bank.name };
  if (bank.hasPage) entry.append(Object.assign(document.createElement("a"), link));
  else entry.textContent = `${bank.name} has no page here. Write the report again with --bank ${bank.id}.`;
  return entry;
}

// Thousands of banks may match one letter, so the list grows as the reader scrolls down it.
const MATCHES_AT_ONCE = 200;
let listed = [];

function listMore() {
  const list = matches.querySelector("ul");
  list.append(...listed.slice(list.childElementCount, list.childElementCount + MATCHES_AT_ONCE).map(matchEntry));
}

function listMatches() {
  const wanted = squeezed(search.querySelector("input").value);
  const found = wanted ? directory.filter((bank) => bank.keys.some((key) => key.includes(wanted))) : [];
  found.sort((one, other) => other.keys.includes(wanted) - one.keys.includes(wanted) || other.hasPage - one.hasPage);
  const count = found.length === 1 ? "1 bank" : `${found.length.toLocaleString("en")} banks`;
  matches.querySelector("output").textContent = found.length ? count : "No such bank.";
  listed = found;
  matches.querySelector("ul").replaceChildren();
  listMore();
  matches.hidden = !wanted;
  return found;
}

search.addEventListener("input", listMatches);
matches.addEventListener("scroll", () => {
  if (matches.scrollTop + 2 * matches.clientHeight > matches.scrollHeight) listMore();
});
search.addEventListener("submit", (event) => {
  event.preventDefault();
  // Enter opens a bank only if no other could be meant.
  const [found, first] = [listMatches(), matches.querySelector("a")];
  if (found.length === 1) first?.click();
  else first?.focus();
});
document.addEventListener("click", ({ target }) => {
  if (!search.contains(target) || target.matches("a")) matches.hidden = true;
});
search.addEventListener("keydown", ({ key }) => key === "Escape" && (matches.hidden = true));

