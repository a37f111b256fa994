// A plan's shipments: unpacking them, listing them and saving them.

const AXES = ["depot", "site", "item"];

/** Undoes content.py's `_pack`: a list of {depot, site, item, quantity}, in positions and parts. */
async function unpackPlan(packed) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const [steps, quantities] = await new Response(stream).json();
  let cell = 0;
  return steps.map((step, at) => {
    cell += step;
    const route = Math.floor(cell / ITEMS.length);
    const [depot, site] = [Math.floor(route / SITES.length), route % SITES.length];
    return { depot, site, item: cell % ITEMS.length, quantity: quantities[at] };
  });
}

const shipmentsTable = (rows) =>
  table(
    [{ title: "Depot" }, { title: "Site" }, { title: "Item" }, numeric("Quantity")],
    rows.map((row) => [
      ...AXES.map((axis) => label(NAMES[axis][row[axis]])),
      element("bdi", {}, amountText(row.quantity, row.item)),
    ]),
  );
const shipmentTable = new Pager(byId("shipments"), 25, shipmentsTable);

/** The same bytes as `aidfront pick` writes. `csvLabels` are guarded against spreadsheets. */
function dispatchCsv(shipments) {
  const cell = (text) => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const units = DATA.csvLabels.unit;
  const lines = shipments.map((row) => [
    ...AXES.map((axis) => cell(DATA.csvLabels[axis][row[axis]])),
    inUnits(row.quantity, row.item),
    ...(units ? [cell(units[row.item])] : []),
  ]);
  const header = [...AXES, "quantity", ...(units ? ["unit"] : [])];
  return `\ufeff${[header, ...lines].join("\r\n")}\r\n`;
}

function saveDispatchList(shipments, number) {
  const href = URL.createObjectURL(new Blob([dispatchCsv(shipments)], { type: "text/csv" }));
  element("a", { href, download: `dispatch-plan-${number}.csv` }).click();
  // Some browsers read the file only once the reader has said where to save it.
  setTimeout(() => URL.revokeObjectURL(href), 600_000);
}
