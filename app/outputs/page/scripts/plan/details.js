// The section on the selected plan.

/** The plan whose details are on the page. They follow the selection once it is unpacked. */
const shown = { row: null, shipments: [], held: [] };
const filters = {};

function setUpPlan() {
  for (const axis of AXES) {
    const select = element("select", { id: `filter-${axis}`, onchange: showFiltered });
    fillSelect(select, [["", `All ${axis}s`], ...DATA.labels[axis].entries()]);
    filters[axis] = select;
    byId("filters").append(
      element("label", {}, `${axis[0].toUpperCase()}${axis.slice(1)} `, select),
    );
  }
  byId("download").onclick = () => saveDispatchList(shown.shipments, DATA.numbers[shown.row]);
  setUpCommands();
  setUpHeatmap();
  if (HAS_MAP) setUpMap();
}

async function showPlan() {
  const row = choice.selected;
  if (row !== shown.row) {
    byId("download").disabled = true;
    const shipments = DATA.packed[row] ? await unpackPlan(DATA.packed[row]) : [];
    if (row !== choice.selected) return;
    Object.assign(shown, { row, shipments, held: holdings(shipments) });
    showDetails();
  }
  const notice = planNotice(row);
  byId("plan-notice").textContent = notice;
  byId("plan-notice").hidden = !notice;
  byId("download").disabled = Boolean(DATA.faults[row]) || !DATA.packed[row];
}

function planNotice(row) {
  if (DATA.faults[row]) {
    return `This plan breaks a constraint and must not be sent out (${DATA.faults[row]}).`;
  }
  if (!DATA.packed[row]) {
    return "The page has no room for this plan's shipments. The commands below write them.";
  }
  return choice.allows(row) ? "" : "This plan is outside your limits.";
}

function showDetails() {
  const { row, shipments, held } = shown;
  const number = DATA.numbers[row];
  const places = (axis) => counted(new Set(shipments.map((each) => each[axis])).size, axis);
  byId("plan").dataset.plan = number;
  byId("plan-title").textContent = IS_DISPATCH ? "What goes where" : planTitle(row);
  byId("plan-summary").textContent = DATA.packed[row]
    ? `${counted(shipments.length, "shipment")} from ${places("depot")} to ${places("site")}.`
    : "";
  byId("details").hidden = !DATA.packed[row];
  showSpotlight();
  showScores(row);
  showHeatmap(held, shipments);
  showFiltered();
}

function filteredShipments() {
  const wanted = AXES.filter((axis) => filters[axis].value !== "").map((axis) => [
    axis,
    Number(filters[axis].value),
  ]);
  const isShown = (row) => wanted.every(([axis, at]) => row[axis] === at);
  return {
    isShown,
    measure: measureOf(new Map(wanted).get("item")),
    rows: shown.shipments.filter(isShown),
    names: wanted.map(([axis, at]) => `${axis} ${DATA.labels[axis][at]}`),
  };
}

function showFiltered() {
  const { rows, names, measure, isShown } = filteredShipments();
  const only = names.length ? isolated(`Only ${names.join(", ")}. `) : "";
  const isMixed = filters.item.value === "" && !DATA.hasLoads && ITEMS.length > 1;
  const units = measure.unit + (isMixed ? " of all items added together" : "");
  byId("flows-note").replaceChildren(
    only,
    rows.length ? `Depots are on the left. Bands are sized in ${units}.` : "Nothing is shipped.",
  );
  const total = `${counted(shown.shipments.length, "shipment")} in the plan.`;
  byId("shipments-note").replaceChildren(
    only,
    names.length ? `${whole(rows.length)} of the ${total} The download has them all.` : total,
  );
  shipmentTable.show(rows);
  byId("map-filter").replaceChildren(only);
  if (HAS_MAP) showMap(rows, measure, isShown);
  drawFlows(rows, measure);
}
