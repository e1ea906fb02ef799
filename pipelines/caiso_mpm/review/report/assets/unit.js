
// Gives each chart of a unit's page the rows of the configuration, market and hours that are chosen.
(async () => {
  const { charts, days, terms, debs, bids, hours, known } = await unpacked("charts");
  const draw = (name, datasets) => charts[name] && drawChart(name, charts[name].spec, datasets);
  const tableOf = (name) => byId(`chart-${name}`).querySelector("table");
  const chosen = () => ({
    resource_id: byId("resource").value, market: byId("market").value, time_of_use: byId("time-of-use").value,
  });

  // Returns a point for every day, with no price where `rows` has none, so that the line breaks there.
  function line(name, rows, column) {
    const prices = new Map(rows.map((row) => [row.day, row[column]]));
    if (![...prices.values()].some((price) => price !== null)) return [];
    return days.map((day) => ({ day, name, price: prices.get(day) ?? null }));
  }

  function drawTerms(curves) {
    const rows = curves.filter((row) => row.segment === Number(byId("segment").value));
    const shown = termsIn(rows, termLabels(rows, terms));
    const stacked = shown.flatMap(([name, term], order) => rows.map((row) => ({ day: row.day, term, order, price: row[name] ?? 0 })));
    draw("terms", { totals: rows.map((row) => ({ day: row.day, price: row.price_usd_per_mwh })), rows: stacked });
    fillTable(
      tableOf("terms"),
      [{ label: "Day" }, money("DEB"), ...shown.map(([, term]) => money(term)), { label: "Segment", unit: "MW" }, { label: "Option" }],
      rows.toReversed().map((row) => [
        row.day, row.price_usd_per_mwh, ...shown.map(([name]) => row[name]), `${row.from_mw} to ${row.to_mw}`, optionLabel(row.option),
      ]),
    );
  }

  function drawMitigation() {
    const rows = rowsWhere(hours, chosen());
    const knownDays = [...new Set(rowsWhere(known, chosen()).map((row) => row.day))];
    draw("mitigation", { days: knownDays.map((day) => ({ day })), rows });
    fillTable(
      tableOf("mitigation"),
      [{ label: "Hour from" }, { label: "Outcome" }, money("Bid"), money("Mitigated bid")],
      rows.toReversed().map((row) => [row.start, row.outcome, row.bid, row.mitigated]),
    );
    if (!rows.length) tableOf("mitigation").replaceChildren(element("caption", {}, "It was not mitigated in any hour that is known."));
  }

  function drawAll() {
    const curves = rowsWhere(debs, chosen()), submitted = rowsWhere(bids, chosen());
    const segments = [...new Set(curves.map((row) => row.segment))].sort((a, b) => a - b);
    const earlier = Number(byId("segment").value);
    byId("segment").replaceChildren(...segments.map((value) => element("option", { value }, `Segment ${value}`)));
    byId("segment").value = segments.includes(earlier) ? earlier : segments.at(-1);
    byId("segment").hidden = segments.length < 2;

    const ofSegment = (segment) => curves.filter((row) => row.segment === segment);
    draw("deb", { rows: segments.flatMap((each) => line(`Segment ${each}`, ofSegment(each), "price_usd_per_mwh")) });
    const prices = Object.entries(charts.prices?.lines ?? {});
    draw("prices", { rows: prices.flatMap(([column, name]) => line(name, curves.filter((row) => row[column] !== null), column)) });
    drawTerms(curves);
    // The segments of a day are in order, so the last that `line` sees is the top one.
    const compared = [...line("Highest bid", submitted, "highest"), ...line("Lowest bid", submitted, "lowest")];
    draw("bids", { rows: compared.length ? [...compared, ...line("Top of the DEB", curves, "price_usd_per_mwh")] : [] });
    drawMitigation();
  }

  for (const control of ["resource", "market", "time-of-use"]) byId(control).onchange = drawAll;
  byId("segment").onchange = () => drawTerms(rowsWhere(debs, chosen()));
  drawAll();
})();
