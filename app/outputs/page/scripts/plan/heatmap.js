// The share of need met by site and item. It is a table, so that long labels wrap, headings stay
// in view and every figure can be read aloud.

const HEAT_CELLS_A_PAGE = 1500;
const HEAT_COLUMNS_ON_PAPER = 10;

// The longer list runs down the page.
const SITES_DOWN = SITES.length >= ITEMS.length;
const [HEAT_ROWS, HEAT_COLUMNS] = SITES_DOWN ? [SITES, ITEMS] : [ITEMS, SITES];

const heatmap = new Pager(
  byId("heatmap"),
  Math.max(10, Math.min(60, Math.floor(HEAT_CELLS_A_PAGE / HEAT_COLUMNS.length))),
  (rows) => {
    const columns = indices(HEAT_COLUMNS.length);
    const blocks = medium.printing ? Math.ceil(columns.length / HEAT_COLUMNS_ON_PAPER) : 1;
    const width = Math.ceil(columns.length / blocks);
    const block = (at) => heatTable(rows, columns.slice(at * width, (at + 1) * width));
    return indices(blocks).map(block);
  },
);

heatmap.content.onclick = (event) => {
  const detail = event.target.closest("td")?.title;
  if (detail) byId("heat-detail").textContent = detail;
};

function showHeatmap() {
  heatmap.show(indices(HEAT_ROWS.length), heatmap.page);
  const box = heatmap.content.firstChild;
  const overflows = box.scrollWidth > box.clientWidth || box.scrollHeight > box.clientHeight;
  byId("heat-detail").textContent =
    `${overflows ? "Scroll the table to see the rest. " : ""}Click or tap a cell for its quantities.`;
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
  const at = cellOf(site, item);
  const [before, needed] = [DATA.received?.[at] ?? 0, DATA.demand[at]];
  const sent = Math.max(0, shown.held[at] - before);
  const [had, gets] = [before, sent].map((parts) => decimal(inUnits(parts, item)));
  const title =
    `${SITES[site]}, ${ITEMS[item]}: ${before ? `has had ${had}, and ` : ""}` +
    `${IS_SCHEDULE ? "can use" : "gets"} ${gets} of ${amountText(needed, item)} needed`;
  if (!needed) return element("td", { title }, "–");
  const share = (Math.min(before, needed) + sent) / needed;
  return element("td", { title, className: shareClass(share) }, percent(share));
}
