// The day, depot, site and item to which the map, the trips, the stock and the shipments are kept.

const filters = {};

function setUpFilters() {
  const days = IS_SCHEDULE ? { day: indices(DAYS).map((at) => `D${dayText(at).slice(1)}`) } : {};
  for (const [axis, names] of Object.entries({ ...days, ...DATA.labels })) {
    const select = element("select", { id: `filter-${axis}`, ariaLabel: axis });
    fillSelect(select, [["", `All ${axis}s`], ...names.entries()]);
    byId("filters").append((filters[axis] = select));
  }
  byId("filters").onchange = showFiltered;
}

const chosen = (axis) => (filters[axis]?.value ? Number(filters[axis].value) : undefined);

/** `at` is the day's position, if one is chosen. `isWithin` takes a time, or a span of time. */
function chosenDay() {
  const at = chosen("day");
  if (at === undefined) return { when: "", isWithin: () => true };
  const [start, end] = [at * DAY, (at + 1) * DAY];
  const isWithin = (from, to = from) => from < end && (from >= start || to > start);
  return { at, when: ` on ${dayText(at)}`, isWithin };
}

/** Whether a record passes the filters of these axes, and the words that say so. */
function filterBy(axes) {
  const wanted = axes.map((axis) => [axis, chosen(axis)]).filter(([, at]) => at !== undefined);
  const names = wanted.map(([axis, at]) => `${axis} ${DATA.labels[axis][at]}`);
  if (chosenDay().when) names.unshift(dayText(chosen("day")));
  return {
    isShown: (row) => wanted.every(([axis, at]) => row[axis] === at),
    only: names.length ? isolated(`Only ${names.join(", ")}. `) : "",
  };
}

/** The parts whose size is that of the window, or of the paper. */
function drawFiltered() {
  if (HAS_MAP) drawMap();
  drawFlows(shipmentTable.rows, measureOf(chosen("item")));
}

function showFiltered() {
  const [{ isShown, only }, day] = [filterBy(AXES), chosenDay()];
  const rows = (day.when ? arriving(day.isWithin) : shown.shipments).filter(isShown);
  const measure = measureOf(chosen("item"));
  const isMixed = chosen("item") === undefined && !DATA.hasLoads && ITEMS.length > 1;
  const units = measure.unit + (isMixed ? " of all items added together" : "");
  for (const note of document.querySelectorAll(".only")) note.textContent = only;
  byId("flows-note").textContent = rows.length
    ? isolated(`Depots are on the left. Bands are sized in ${units}.`)
    : "Nothing is shipped.";
  const total = `${counted(shown.shipments.length, "shipment")}.`;
  const rest = IS_SCHEDULE ? "" : " The download has them all.";
  byId("shipments-note").textContent = only && `${only}${whole(rows.length)} of ${total}${rest}`;
  shipmentTable.show(rows);
  if (HAS_MAP) showMap(rows, measure, isShown, day);
  if (TRIPS.length) showVehicles(isShown, day, only);
  if (IS_SCHEDULE) showStock(day);
  showSpotlight();
  drawFiltered();
}
