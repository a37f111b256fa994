// The share of need met by site and item. It is a table, so that long labels wrap, headings stay
// in view and every figure can be read aloud.

// plan.css shades these in one hue, which reads alike with any colour vision and in grey.
const HEAT_STEPS = [
  { from: 0, text: "under 25%" },
  { from: 0.25, text: "25 to 49%" },
  { from: 0.5, text: "50 to 74%" },
  { from: 0.75, text: "75 to 99%" },
  { from: 1, text: "all" },
];
const HEAT_CELLS_A_PAGE = 1500;
const HEAT_COLUMNS_ON_PAPER = 8;

// The longer list runs down the page.
const SITES_DOWN = SITES.length >= ITEMS.length;
const [HEAT_ROWS, HEAT_COLUMNS] = SITES_DOWN ? [SITES, ITEMS] : [ITEMS, SITES];
let received = [];

const heatmap = new Pager(
  byId("heatmap"),
  Math.max(10, Math.min(60, Math.floor(HEAT_CELLS_A_PAGE / HEAT_COLUMNS.length))),
  (rows) => {
    const columns = indices(HEAT_COLUMNS.length);
    const blocks = medium.printing ? Math.ceil(columns.length / HEAT_COLUMNS_ON_PAPER) : 1;
    const width = Math.ceil(columns.length / blocks);
    return indices(blocks).map((at) => heatTable(rows, columns.slice(at * width, (at + 1) * width)));
  },
);

function setUpHeatmap() {
  const key = (className, text) => element("li", {}, element("i", { className }), text);
  byId("heat-legend").append(
    key("heat nothing", "nothing"),
    ...HEAT_STEPS.map(({ text }, step) => key(`heat heat-${step}`, text)),
    element("li", {}, "– not needed"),
  );
  heatmap.content.onclick = (event) => {
    const detail = event.target.closest("td")?.title;
    if (detail) byId("heat-detail").textContent = detail;
  };
}

function showHeatmap(shipments) {
  received = new Float64Array(DATA.demand.length);
  for (const { site, item, quantity } of shipments) received[site * ITEMS.length + item] += quantity;
  heatmap.show(indices(HEAT_ROWS.length), heatmap.page);
  byId("heat-detail").textContent = "Click or tap a cell for its quantities.";
}

/** A name such as `SafeDeliveryKits` may wrap between its words. */
function wrappable(text) {
  const parts = text.replace(/([a-z])(?=[A-Z(])/g, "$1\n").split("\n");
  return element("bdi", {}, ...parts.flatMap((part) => [element("wbr"), part]).slice(1));
}

function heatTable(rows, columns) {
  return table(
    [
      { title: SITES_DOWN ? "Site" : "Item" },
      ...columns.map((column) => ({ title: wrappable(HEAT_COLUMNS[column]) })),
    ],
    rows.map((row) => [
      element("th", { scope: "row" }, wrappable(HEAT_ROWS[row])),
      ...columns.map((column) => (SITES_DOWN ? heatCell(row, column) : heatCell(column, row))),
    ]),
  );
}

function heatCell(site, item) {
  const at = site * ITEMS.length + item;
  const [got, needed] = [received[at], DATA.demand[at]];
  const title = `${SITES[site]}, ${ITEMS[item]}: gets ${whole(got)} of ${whole(needed)} needed`;
  if (!needed) return element("td", { title }, "–");
  const step = HEAT_STEPS.findLastIndex(({ from }) => got >= from * needed);
  const className = got > 0 ? `heat heat-${step}` : "heat nothing";
  return element("td", { title, className }, percentMet(got, needed));
}
