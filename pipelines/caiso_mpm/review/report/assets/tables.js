
// One table at a time, a page at a time. A table is unpacked when it is first chosen.
{
  const PAGE_ROWS = 15;
  const collator = new Intl.Collator("en", { numeric: true });
  let columns = [], texts = null, found = [], first = 0, order = null;

  async function choose() {
    const name = byId("table").value;
    const all = await unpacked(name);
    if (name !== byId("table").value) return;
    columns = all.filter(({ values }) => !values.length || values.some((value) => value !== null));
    texts = order = null;
    for (const about of document.querySelectorAll("[data-about]")) about.hidden = about.dataset.about !== name;
    search();
  }

  function search() {
    // Numbers are searched without their thousands separators.
    const words = byId("search").value.toLowerCase().replace(/(\d),(\d)/g, "$1$2").split(/\s+/).filter(Boolean);
    found = [...columns[0].values.keys()];
    if (words.length) {
      texts ??= found.map(searchable);
      found = found.filter((at) => words.every((word) => texts[at].includes(word)));
    }
    if (order) found.sort(comparison(columns[order.column].values, order.sign));
    turnTo(0);
  }

  function searchable(at) {
    const text = ({ values, places }) =>
      typeof values[at] === "number" ? values[at].toFixed(places) : written(values[at]);
    return columns.map(text).join("\n").toLowerCase().replace(/(\d),(\d)/g, "$1$2");
  }

  // Empty cells go last in either direction.
  function comparison(values, sign) {
    return (one, other) => {
      const [a, b] = [values[one], values[other]];
      if (a === null || b === null) return (a === null) - (b === null);
      return sign * (typeof a === "string" ? collator.compare(a, b) : a - b);
    };
  }

  function turnTo(row) {
    first = row;
    const page = found.slice(first, first + PAGE_ROWS);
    fillTable(byId("rows"), columns, page.map((at) => columns.map(({ values }) => values[at])), "button");
    if (order) headings()[order.column].ariaSort = order.sign > 0 ? "ascending" : "descending";
    const [from, to, of] = [first + 1, first + page.length, found.length].map((each) => written(each, 0));
    const none = columns[0].values.length ? "No row matches" : "No rows";
    byId("found").textContent = found.length ? `Rows ${from} to ${to} of ${of}` : none;
    byId("previous").disabled = first === 0;
    byId("next").disabled = first + PAGE_ROWS >= found.length;
  }

  const headings = () => byId("rows").querySelectorAll("th");

  function showTable(name) {
    byId("table").value = name;
    byId("search").value = "";
    choose();
  }

  byId("table").onchange = choose;
  byId("search").oninput = () => columns.length && search();
  byId("previous").onclick = () => turnTo(first - PAGE_ROWS);
  byId("next").onclick = () => turnTo(first + PAGE_ROWS);
  byId("rows").onclick = ({ target }) => {
    const column = target.closest("th")?.cellIndex;
    if (column === undefined) return;
    order = { column, sign: order?.column === column ? -order.sign : 1 };
    search();
    headings()[column].firstChild.focus();
  };
  for (const link of document.querySelectorAll("[data-table]")) link.onclick = () => showTable(link.dataset.table);
  choose();
}
