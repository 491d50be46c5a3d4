const page = document.querySelector("#bank-page");
const pages = JSON.parse(page.querySelector("script").textContent);
const part = (name) => page.querySelector(`[data-part="${name}"]`);

function element(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

async function showBank(bank) {
  page.querySelector("h2").textContent = bank.name;
  for (const name of ["note", "history", "peers", "bridge"]) part(name).hidden = !bank[name];
  part("note").textContent = bank.note ?? "";
  part("bridge").querySelector("figcaption").textContent = bank.caption ?? "";
  const body = page.querySelector("tbody");
  body.replaceChildren();
  for (const cells of bank.peers ?? []) body.insertRow().append(...cells.map((text) => element("td", text)));
  const findings = bank.findings.length ? bank.findings : ["The checks on its own series found nothing."];
  page.querySelector("ul").replaceChildren(...findings.map((text) => element("li", text)));
  await plotlyStarted;
  const own = { history: bank.history?.map((y) => ({ y })), bridge: bank.bridge && [bank.bridge] };
  for (const [name, traces] of Object.entries(own)) {
    if (!traces) continue;
    const { data, layout } = structuredClone(pages[name]);
    Plotly.newPlot(part(name).querySelector(".plot"), data.map((each, index) => ({ ...each, ...traces[index] })), layout, OPTIONS);
  }
}

function route() {
  const id = location.hash.startsWith("#bank/") && decodeURIComponent(location.hash.slice("#bank/".length));
  const bank = pages.banks.find((each) => each.id === id);
  const returning = !page.hidden && !bank;
  page.hidden = !bank;
  document.querySelector("main").classList.toggle("away", Boolean(bank));
  if (bank) {
    showBank(bank);
    scrollTo(0, 0);
  } else if (returning) {
    document.getElementById(location.hash.slice(1))?.scrollIntoView();
  }
}

const form = document.querySelector("#find");
const input = form.querySelector("input");

function find(event) {
  event.preventDefault();
  const wanted = input.value.trim().toLowerCase();
  const names = (bank) => [bank.name.toLowerCase(), bank.id.toLowerCase()];
  const partly = (bank) => names(bank).some((name) => name.includes(wanted));
  const bank = pages.banks.find((each) => names(each).includes(wanted)) ?? pages.banks.find(partly);
  const other = Object.entries(pages.others).find(([id, name]) => partly({ id, name }));
  const without = other ? `${other[1]} has no page here. Write the report again with --bank ${other[0]}.` : "No such bank.";
  form.querySelector("output").textContent = wanted && !bank ? without : "";
  if (wanted && bank) location.hash = `#bank/${encodeURIComponent(bank.id)}`;
}

form.querySelector("datalist").append(...pages.banks.map((bank) => new Option(bank.id, bank.name)));
form.addEventListener("submit", find);
input.addEventListener("change", find);
addEventListener("hashchange", route);
route();
