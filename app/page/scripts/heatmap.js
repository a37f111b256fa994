// The share of need met by site and item. It is a table, so that long labels wrap, headings stay
// in view and every figure can be read aloud.

const HEAT_STEPS = [
  { from: 0, text: "under 25%" },
  { from: 0.25, text: "25 to 49%" },
  { from: 0.5, text: "50 to 74%" },
  { from: 0.75, text: "75 to 99%" },
  { from: 1, text: "all" },
];
const HEAT_CELLS_A_PAGE = 1500;
const HEAT_COLUMNS_ON_PAPER = 10;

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
  const box = heatmap.content.firstChild;
  const overflows = box.scrollWidth > box.clientWidth || box.scrollHeight > box.clientHeight;
  byId("heat-detail").textContent =
    `${overflows ? "Scroll the table to see the rest. " : ""}Click or tap a cell for its quantities.`;
  byId("heat-advice").textContent = passedOverAdvice();
}

/** A plan can be fair in total while one site gets all the blankets and no water. */
function passedOverAdvice() {
  const gets = (site, item) => received[site * ITEMS.length + item] > 0;
  const sent = indices(ITEMS.length).filter((item) => SITES.some((_, site) => gets(site, item)));
  const outOfReach = new Map(DATA.unreachable.map(({ site, items }) => [site, new Set(items)]));
  const sites = SITES.filter((name, site) =>
    sent.some(
      (item) =>
        DATA.demand[site * ITEMS.length + item] &&
        !gets(site, item) &&
        !outOfReach.get(name)?.has(ITEMS[item]),
    ),
  );
  if (!sites.length) return "";
  return (
    `This plan leaves ${counted(sites.length, "site")} with none of an item that is within reach.` +
    (DATA.minShare ? "" : " To spread each item more evenly, solve with --min-share.")
  );
}

function heatTable(rows, columns) {
  const made = table(
    [
      { title: SITES_DOWN ? "Site" : "Item" },
      ...columns.map((column) => ({ title: label(HEAT_COLUMNS[column]) })),
    ],
    rows.map((row) => [
      element("th", { scope: "row" }, label(HEAT_ROWS[row])),
      ...columns.map((column) => (SITES_DOWN ? heatCell(row, column) : heatCell(column, row))),
    ]),
  );
  made.style.setProperty("--columns", columns.length);
  return made;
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
