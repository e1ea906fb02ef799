
// Gives each chart the rows of the market, time of use and resource that are chosen.
(async () => {
  const NEAREST = 5;
  const charts = await unpacked("charts");
  const chosen = () => ({ market: byId("market")?.value, time_of_use: byId("time-of-use")?.value });
  const draw = (name, datasets) => drawChart(name, charts[name].spec, datasets);

  function drawPlain(name) {
    const rows = rowsWhere(charts[name].columns, chosen());
    draw(name, { rows });
    return rows;
  }

  function drawAgainstLines(name, what, hoursLabel, shareLabel) {
    const { hours, share } = charts[name];
    const distance = (row) => Math.abs(row.share - share) + Math.max(0, 1 - row.hours / hours);
    const nearest = drawPlain(name).sort((a, b) => distance(a) - distance(b)).slice(0, NEAREST);
    fillTable(
      byId(`chart-${name}`).querySelector("table"),
      [{ label: "Nearest" }, { label: hoursLabel, places: 0 }, { label: shareLabel, places: 0 }, { label: what }],
      nearest.map((row) => [row.name, row.hours, `${(row.share * 100).toFixed(1)}%`, row.is_passed]),
    );
  }

  function drawCurve(bids) {
    const wanted = { ...chosen(), resource_id: byId("resource").value.trim() };
    const segments = rowsWhere(bids, wanted).map((row) => ({ ...row, price: row.price_usd_per_mwh }));
    const submitted = rowsWhere(charts.curve.columns, wanted);
    const terms = termsIn(segments, termLabels(segments, charts.curve.terms));
    const steps = (rows, curve) =>
      rows.flatMap(({ from_mw, to_mw, price }) => [{ curve, from_mw, price }, { curve, from_mw: to_mw, price }]);
    draw("curve", {
      curves: [...steps(segments, "Default Energy Bid"), ...steps(submitted, "Submitted bid")],
      terms: terms.flatMap(([name, term], order) =>
        segments.map((row) => ({ term, order, from_mw: row.from_mw, to_mw: row.to_mw, price: row[name] ?? 0 })),
      ),
    });
    fillTable(
      byId("chart-curve").querySelector("table"),
      [{ label: "Segment", unit: "MW" }, { label: "Option" }, money("DEB"), ...terms.map(([, term]) => money(term))],
      segments.map((row) => [
        `${row.from_mw} to ${row.to_mw}`, optionLabel(row.option), row.price, ...terms.map(([name]) => row[name]),
      ]),
    );
    const bid = submitted.length ? `Bid of the hour from ${submitted[0].hour.slice(11)}` : "No bid is loaded";
    byId("curve-facts").textContent = segments.length ? `${segments[0].scheduling_coordinator} · ${bid}` : "";
  }

  if (charts.units) drawAgainstLines("units", "Eligible", "Hours", "Share");
  if (!charts.curve) return;

  const bids = Object.fromEntries((await unpacked("default_energy_bids")).map((each) => [each.name, each.values]));
  const resources = new Set(bids.resource_id);
  const drawChosen = () => {
    drawPlain("stack");
    drawCurve(bids);
    drawAgainstLines("constraints", "Competitive", "Hours", "Share");
    ["cleared", "markup", "runs", "losses", "ruc"].filter((name) => name in charts).forEach(drawPlain);
  };
  const showResource = (resource, market) => {
    byId("resource").value = resource;
    if (bids.market.includes(market)) byId("market").value = market;
    drawChosen();
  };
  // A resource that needs attention links to its curve, and the first is the one drawn.
  const named = [...document.querySelectorAll(".subject b")].filter((each) => resources.has(each.textContent));
  for (const subject of named) {
    const onclick = () => showResource(subject.textContent, subject.nextElementSibling?.textContent);
    subject.replaceChildren(element("a", { href: "#chart-curve", onclick }, subject.textContent));
  }
  byId("resources").append(...[...resources].map((value) => element("option", { value })));
  byId("resource").value = named[0]?.textContent ?? bids.resource_id[0] ?? "";
  byId("resource").oninput = ({ target }) => resources.has(target.value) && drawCurve(bids);
  byId("resource").onchange = () => drawCurve(bids);
  byId("market").onchange = byId("time-of-use").onchange = drawChosen;
  drawPlain("gas");
  drawPlain("ghg");
  drawChosen();
})();
