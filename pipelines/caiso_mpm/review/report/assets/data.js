// Reading what the page has packed, and writing rows. Data reaches the page only as text nodes.
"use strict";

const byId = (id) => document.getElementById(id);
const unpacking = new Map();

function unpacked(name) {
  if (!unpacking.has(name)) {
    const text = atob(byId(`packed-${name}`).textContent);
    const bytes = new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    unpacking.set(name, new Response(stream).json());
  }
  return unpacking.get(name);
}

// Returns as objects the rows of some columns that have the wanted values, where they have the column.
function rowsWhere(columns, wanted) {
  const names = Object.keys(columns);
  const tests = Object.entries(wanted).filter(([name]) => name in columns);
  return [...columns[names[0]].keys()]
    .filter((at) => tests.every(([name, value]) => columns[name][at] === value))
    .map((at) => Object.fromEntries(names.map((name) => [name, columns[name][at]])));
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function written(value, places) {
  if (value === null) return "";
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "number") return value;
  return value.toLocaleString("en-US", { minimumFractionDigits: places, maximumFractionDigits: places });
}

// Each column has a `label`, and may have a `unit`, decimal `places` and a `description`.
function fillTable(table, columns, rows, headingTag = "div") {
  const PROSE_LENGTH = 60;
  const alignment = (column) => (Number.isInteger(column.places) ? "number" : "");
  const heading = (column) =>
    element(
      "th",
      { className: alignment(column), title: column.description ?? "" },
      element(headingTag, {}, element("span", {}, column.label), element("small", {}, column.unit ?? "")),
    );
  const cell = (value, at) => {
    const text = written(value, columns[at].places);
    return element("td", { className: text.length > PROSE_LENGTH ? "prose" : alignment(columns[at]) }, text);
  };
  table.replaceChildren(
    element("thead", {}, element("tr", {}, ...columns.map(heading))),
    element("tbody", {}, ...rows.map((row) => element("tr", {}, ...row.map(cell)))),
  );
}
