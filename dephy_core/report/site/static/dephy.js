// The index's search box and filters. Without this script, every case is listed.
"use strict";

const control = (id) => document.getElementById(id);
const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const rows = [...document.querySelectorAll("#cases tbody tr")];

function filter() {
  const words = fold(control("search").value).split(/\s+/);
  const [regime, surface, model] = ["regime", "surface", "model"].map((id) => control(id).value);
  for (const row of rows) {
    const text = fold(row.dataset.text);
    row.hidden = !(
      words.every((word) => text.includes(word)) &&
      (!regime || row.dataset.regime === regime) &&
      (!surface || row.dataset.surface === surface) &&
      (!model || row.dataset.models.split(" ").includes(model))
    );
  }
  const shown = rows.filter((row) => !row.hidden).length;
  const all = `${rows.length} case${rows.length === 1 ? "" : "s"}`;
  control("count").textContent =
    shown === rows.length ? all : shown ? `${shown} of ${all}` : "No case matches.";
}

control("filters").addEventListener("input", filter);
control("filters").addEventListener("change", filter);
control("filters").addEventListener("submit", (event) => event.preventDefault());
// On the way back from a case's page, the browser restores the form without an input event.
window.addEventListener("pageshow", filter);
