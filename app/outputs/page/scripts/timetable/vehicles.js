// The timetable by vehicle, and the table of its trips.

const LAST_RETURN = most([(DAYS ?? 0) * DAY, ...TRIPS.map(({ back }) => back)]);
let vehicleAxis;

const vehicleTable = new Pager(byId("vehicles"), TIMELINE_ROWS, (vehicles) =>
  timeline(
    [{ title: "Vehicle" }, numeric("Trips", "wide-only")],
    vehicles.map((trips) => [
      button({ className: "plain", onclick: () => showVehicle(trips) }, vehicleName(trips[0])),
      whole(trips.length),
      trips.map(tripBar),
    ]),
    vehicleAxis,
    (row) => vehicles[row][0].hours,
  ),
);

const tripList = new Pager(byId("trips"), 15, tripTable);

function setUpVehicles() {
  const has = (status) => TRIPS.some((trip) => trip.status === status);
  byId("timetable").hidden = false;
  byId("vehicles-legend").append(
    TRIPS.some(({ hours }) => hours < DAY) ? legendKey("night", "night, shortened") : "",
    ...["departed", "lost"].filter(has).map((it) => legendKey(`leg ${it}`, STATUS_WORDS[it])),
  );
  if (DATA.clock) {
    byId("time-unit").textContent = `Each day opens at ${clockParts(0).hour}.`;
  } else if (DATA.timesAreDistances) {
    byId("time-unit").textContent = "Times stand for kilometres in a straight line.";
  }
}

/** The trips that are under way on the day, with any goods that pass the filters. */
function showVehicles(isShown, { at, isWithin }, only) {
  const passes = (trip) => trip.stops.some((stop) => unloaded(trip, stop).some(isShown));
  const trips = TRIPS.filter((trip) => isWithin(trip.start, trip.back) && passes(trip));
  const driven = trips.filter(({ status }) => status !== "cancelled");
  const { compare } = new Intl.Collator("en", { numeric: true });
  vehicleAxis = dayAxis(at, LAST_RETURN);
  vehicleTable.show(
    grouped(driven, ({ depot, vehicle }) => `${depot} ${vehicle}`).sort(
      ([a], [b]) => a.depot - b.depot || compare(a.vehicle, b.vehicle),
    ),
  );
  tripList.show(trips);
  const share = `${whole(trips.length)} of the ${counted(TRIPS.length, "trip")}`;
  const words = only && `${only}${share}${at === undefined ? "" : ", begun or still under way"}.`;
  for (const note of document.querySelectorAll(".trips-filter")) note.textContent = words;
}

function tripBar(trip) {
  const { number, status, start, depart, back, stops } = trip;
  const part = (className, from, to, ...text) =>
    during(element("span", { className }, ...text), from, to, start, back);
  const calls = stops.map(({ place, arrive }) => `${PLACES[place]} at ${timeText(arrive)}`);
  const name = `Trip ${number}${STATUS_WORDS[status] && ` (${STATUS_WORDS[status]})`}`;
  const title = `${name}: leaves at ${timeText(depart)}; ${calls.join("; ")}`;
  const legs = stops.map(({ place, arrive }, at) => {
    const text = isolated(`${at ? "" : `${number} `}${PLACES[place]}`);
    const from = at ? stops[at - 1].arrive : depart;
    return part("leg", from, arrive, element("bdi", { dir: "ltr" }, text));
  });
  const onclick = () => showSpotlight(byId("vehicles"), name, [trip]);
  const properties = { className: `trip ${status}`, trip, title, ariaLabel: title, onclick };
  const bar = button(properties, part("loading", start, depart), ...legs);
  return during(bar, start, back, vehicleAxis.start, vehicleAxis.end);
}

function showVehicle(trips) {
  const [{ depot, vehicle, start }, { back }] = [trips[0], trips.at(-1)];
  const span = `${counted(trips.length, "trip")}, from ${timeText(start)} to ${timeText(back)}`;
  showSpotlight(byId("vehicles"), `${DEPOTS[depot]}, ${vehicle}: ${span}.`, trips);
}
