// The flows from depots to sites, as a Sankey diagram.

// Okabe and Ito's colours. They only help the eye along a band: every depot is labelled.
const DEPOT_COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#777777"];
const BAND_OPACITY = "66";
// On each side. The smaller places beyond these share one node.
const MOST_NODES = 30;
const PIXELS_A_LETTER = 7.5;

/** The nodes of one side, and the node of each place. */
function flowNodes(shipments, axis, size) {
  const totals = new Map();
  for (const row of shipments) totals.set(row[axis], (totals.get(row[axis]) ?? 0) + size(row));
  const places = [...totals.keys()].sort((a, b) => totals.get(b) - totals.get(a));
  const named = places.length > MOST_NODES ? places.slice(0, MOST_NODES - 1) : places;
  const nodes = named.map((place) => ({ place, name: NAMES[axis][place] }));
  const rest = places.length - named.length;
  if (rest) nodes.push({ place: DEPOT_COLOURS.length - 1, name: counted(rest, `other ${axis}`) });
  return { nodes, nodeOf: new Map(places.map((place, at) => [place, Math.min(at, named.length)])) };
}

function drawFlows(shipments, { size, unit }) {
  const host = byId("flows");
  // Drawn afresh, since Plotly would slide the old bands into place, also on paper.
  Plotly.purge(host);
  if (!shipments.length) return;
  const [from, to] = ["depot", "site"].map((axis) => flowNodes(shipments, axis, size));
  const nodes = [...from.nodes, ...to.nodes];
  const ends = (row) => [from.nodeOf.get(row.depot), from.nodes.length + to.nodeOf.get(row.site)];
  const bands = grouped(shipments, (row) => ends(row).join());
  const [source, target] = [0, 1].map((end) => bands.map(([row]) => ends(row)[end]));
  const colourOf = (node) => DEPOT_COLOURS[nodes[node].place % DEPOT_COLOURS.length];
  const letters = Math.floor((chartWidth(host) / 2 - 24) / PIXELS_A_LETTER);
  const names = nodes.map(({ name }) => chartText(shortened(name, letters)));
  const amount = `%{value:,.3~f} ${chartText(unit).replaceAll("%", "&#37;")}<extra></extra>`;
  const trace = {
    type: "sankey",
    arrangement: "fixed",
    textfont: { size: 13, color: colour("ink") },
    node: {
      label: names,
      color: nodes.map((_, at) => (at < from.nodes.length ? colourOf(at) : colour("quiet"))),
      line: { width: 0 },
      pad: 16,
      thickness: 12,
      hovertemplate: `%{label}<br>${amount}`,
    },
    link: {
      source,
      target,
      value: bands.map((rows) => sum(rows.map(size))),
      color: source.map((node) => colourOf(node) + BAND_OPACITY),
      hovertemplate: `%{source.label}<br>to %{target.label}<br>${amount}`,
    },
  };
  const tallest = Math.max(from.nodes.length, to.nodes.length);
  drawChart(host, [trace], {
    height: Math.min(860, 120 + 36 * tallest),
    margin: { l: 1, r: 1, t: 10, b: 10 },
  });
}
