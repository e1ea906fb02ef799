
// Draws a chart into the figure `chart-<name>`, or shows the figure's note if it has no rows.
const LEGEND_ENTRY_PIXELS = 130, NARROW_PIXELS = 500;
const NARROW_LEGEND = { labelFontSize: 11, columnPadding: 6, layout: { bottom: { direction: "vertical" } } };
const views = {};

function drawChart(name, template, datasets) {
  const figure = byId(`chart-${name}`), holder = figure.querySelector(".chart");
  const isEmpty = !Object.values(datasets)[0].length;
  figure.querySelector(".nothing").hidden = !isEmpty;
  for (const part of figure.querySelectorAll(".chart, .scroll")) part.hidden = isEmpty;
  const earlier = views[name];
  views[name] = (async () => {
    (await earlier)?.finalize();
    if (isEmpty) return;
    const spec = structuredClone(template);
    spec.datasets = { ...spec.datasets, ...datasets };
    spec.config.legend.columns = Math.max(2, Math.floor(holder.clientWidth / LEGEND_ENTRY_PIXELS));
    if (holder.clientWidth < NARROW_PIXELS) Object.assign(spec.config.legend, NARROW_LEGEND);
    // `ast` has Vega interpret its expressions, since the page's policy forbids eval.
    return vegaEmbed(holder, spec, { actions: false, renderer: "svg", ast: true });
  })();
}

const money = (label) => ({ label, unit: "$/MWh", places: 2 });

// Returns the [column, label] of each term that is not zero in some row.
function termsIn(rows, labels) {
  return Object.entries(labels).filter(([name]) => rows.some((row) => Math.abs(row[name]) > 0.005));
}

// The energy that a battery buys stands in the column for fuel, and its variable cost in that for VOM.
function termLabels(rows, labels) {
  const isBattery = rows.length && rows.every((row) => row.option === "storage");
  return isBattery ? { ...labels, fuel_usd_per_mwh: "Energy cost", vom_usd_per_mwh: "Variable cost" } : labels;
}

const optionLabel = (option) => (option === "storage" ? "storage (assumed)" : option);
