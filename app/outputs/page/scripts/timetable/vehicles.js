// The timetable by vehicle, and one trip's stops and goods.

const VEHICLE_AXIS = timeAxis(most(TRIPS.map(({ back }) => back).concat(0)));

const vehicleTable = new Pager(byId("vehicles"), TIMELINE_ROWS, (vehicles) =>
  timeline(
    [{ title: "Vehicle" }, numeric("Trips", "wide-only")],
    vehicles.map((trips) => [vehicleName(trips[0]), whole(trips.length), trips.map(tripBar)]),
    VEHICLE_AXIS,
  ),
);

const vehicleName = ({ depot, vehicle }) =>
  element("span", {}, label(DEPOTS[depot]), " ", element("small", {}, label(vehicle)));

/** Each vehicle's trips, by depot. */
function tripsByVehicle() {
  const vehicles = new Map();
  for (const trip of TRIPS) {
    const key = `${trip.depot} ${trip.vehicle}`;
    if (!vehicles.has(key)) vehicles.set(key, []);
    vehicles.get(key).push(trip);
  }
  const { compare } = new Intl.Collator("en", { numeric: true });
  return [...vehicles.values()].sort(
    ([a], [b]) => a.depot - b.depot || compare(a.vehicle, b.vehicle),
  );
}

function setUpVehicles() {
  const [vehicles, select] = [tripsByVehicle(), byId("vehicles-depot")];
  const depots = [...new Set(vehicles.map(([{ depot }]) => depot))];
  fillSelect(select, [["", "All depots"], ...depots.map((depot) => [depot, DEPOTS[depot]])]);
  select.parentElement.hidden = depots.length < 2;
  select.onchange = () =>
    vehicleTable.show(vehicles.filter(([{ depot }]) => ["", String(depot)].includes(select.value)));
  select.onchange();
  // A trip that takes little or no time is too thin to tap.
  const trips = byId("trip-select");
  const entry = ({ number, depot, stops }) => [
    number,
    `${number}: ${DEPOTS[depot]} to ${SITES[stops[0].site]}`,
  ];
  fillSelect(trips, [["", "None"], ...TRIPS.map(entry)]);
  trips.onchange = () => showTrip(TRIPS[trips.value - 1]);
  vehicleTable.content.onclick = ({ target }) => {
    const bar = target.closest("button");
    if (bar) showTrip(TRIPS[bar.value - 1]);
  };
  const { figures, notes } = DATA.sections.timetable;
  byId("timetable-tiles").append(...figures.map(tile));
  byId("timetable-notes").append(...notes.map((note) => element("p", {}, note)));
  if (DATA.timesAreDistances)
    byId("time-unit").textContent = "Times stand for kilometres in a straight line.";
}

function tripBar({ number, start, depart, back, stops }) {
  const part = (className, from, to, ...text) =>
    during(element("span", { className }, ...text), from, to, start, back);
  const calls = stops.map(({ site, arrive }) => `${SITES[site]} at ${timeText(arrive)}`);
  const title = `Trip ${number}: leaves at ${timeText(depart)}; ${calls.join(", ")}`;
  const legs = stops.map(({ site, arrive }, at) =>
    part("leg", at ? stops[at - 1].arrive : depart, arrive, element("bdi", {}, SITES[site])),
  );
  const bar = element(
    "button",
    { type: "button", className: "trip", value: number, title, ariaLabel: title },
    part("loading", start, depart),
    ...legs,
  );
  return during(bar, start, back, 0, VEHICLE_AXIS.end);
}

function showTrip(trip) {
  byId("trip-select").value = trip?.number ?? "";
  for (const bar of vehicleTable.content.querySelectorAll("button")) {
    bar.ariaPressed = String(Number(bar.value) === trip?.number);
  }
  if (!trip) return byId("trip").replaceChildren();
  const goods = (stop) =>
    stop.goods.flatMap(([item, parts]) => [
      "; ",
      label(ITEMS[item]),
      `: ${amountText(parts, item)}`,
    ]);
  const times = ` leaves at ${timeText(trip.depart)}, and is back at ${timeText(trip.back)}.`;
  byId("trip").replaceChildren(
    element("p", {}, element("strong", {}, `Trip ${trip.number}: `), vehicleName(trip), times),
    table(
      [numeric("Arrives"), { title: "Site" }, { title: "Goods" }],
      trip.stops.map((stop) => [
        timeText(stop.arrive),
        label(SITES[stop.site]),
        element("span", {}, ...goods(stop).slice(1)),
      ]),
    ),
  );
  byId("trip").scrollIntoView({ block: "nearest" });
}
