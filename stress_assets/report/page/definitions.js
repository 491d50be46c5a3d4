// A term's definition, beside what the pointer or the keyboard is on.
const tooltip = document.querySelector("#definition");
let explained = null;

function placeTooltip() {
  if (!explained) return;
  const box = explained.getBoundingClientRect();
  const [width, height] = [tooltip.offsetWidth, tooltip.offsetHeight];
  const fitsBelow = box.bottom + height + 8 < innerHeight;
  tooltip.style.left = `${Math.max(6, Math.min(box.left, document.documentElement.clientWidth - width - 6))}px`;
  tooltip.style.top = `${fitsBelow ? box.bottom + 4 : box.top - height - 4}px`;
}

function explain(target) {
  explained = target?.closest?.("[aria-describedby]") ?? null;
  tooltip.hidden = !explained;
  const entries = explained?.getAttribute("aria-describedby").split(" ") ?? [];
  const paragraph = (id) => {
    const [entry, text] = [document.getElementById(id), document.createElement("p")];
    const name = Object.assign(document.createElement("b"), { textContent: `${entry.querySelector("dt").textContent}. ` });
    text.append(name, entry.querySelector("dd").firstChild.textContent);
    return text;
  };
  tooltip.replaceChildren(...entries.map(paragraph));
  placeTooltip();
}

for (const event of ["mouseover", "focusin"]) document.addEventListener(event, ({ target }) => explain(target));
document.addEventListener("focusout", () => explain(null));
document.addEventListener("keydown", ({ key }) => key === "Escape" && explain(null));
document.addEventListener("scroll", placeTooltip, true);

