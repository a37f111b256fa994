// The section on the selected plan.

/** The plan whose details are on the page. They follow the selection once it is unpacked. */
const shown = { row: null, shipments: [], held: [] };

const isLeftOut = (row) => DATA.packed?.[row] === null;

function setUpPlan() {
  setUpFilters();
  byId("download").onclick = () => saveDispatchList(shown.shipments, DATA.numbers[shown.row]);
  setUpCommands();
  if (HAS_MAP) setUpMap();
}

async function showPlan() {
  const row = choice.selected;
  if (row !== shown.row) {
    byId("download").disabled = true;
    const packed = DATA.packed?.[row];
    const shipments = packed ? await unpackPlan(packed) : arriving(() => true);
    if (row !== choice.selected) return;
    Object.assign(shown, { row, shipments, held: DATA.met ?? holdings(shipments) });
    showDetails();
  }
  const notice = planNotice(row);
  byId("plan-notice").textContent = notice;
  byId("plan-notice").hidden = !notice;
  byId("download").disabled = Boolean(DATA.faults[row]) || isLeftOut(row);
}

function planNotice(row) {
  if (DATA.faults[row]) {
    return `This plan breaks a constraint and must not be sent out (${DATA.faults[row]}).`;
  }
  if (isLeftOut(row)) {
    return "The page has no room for this plan's shipments. The commands below write them.";
  }
  return choice.allows(row) ? "" : "This plan is outside your limits.";
}

function showDetails() {
  const { row, shipments } = shown;
  const toSites = shipments.filter(({ site }) => site < SITES.length);
  const places = (axis) => counted(new Set(toSites.map((each) => each[axis])).size, axis);
  const toHubs = shipments.length - toSites.length;
  byId("plan").dataset.plan = DATA.numbers[row];
  byId("plan-title").textContent = IS_DISPATCH ? "What goes where" : planTitle(row);
  byId("plan-summary").textContent =
    `${counted(toSites.length, "shipment")} from ${places("depot")} to ${places("site")}` +
    (toHubs ? `, and ${whole(toHubs)} to hubs.` : ".");
  byId("details").hidden = byId("plan-summary").hidden = isLeftOut(row);
  showScores(row);
  showHeatmap();
  showFiltered();
}
