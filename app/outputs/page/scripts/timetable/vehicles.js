// The timetable by vehicle, and the table of its trips.

const VEHICLE_AXIS = timeAxis(most(TRIPS.map(({ back }) => back).concat(0)));

const vehicleTable = new Pager(byId("vehicles"), TIMELINE_ROWS, (vehicles) =>
  timeline(
    [{ title: "Vehicle" }, numeric("Trips", "wide-only")],
    vehicles.map((trips) => [
      element(
        "button",
        { type: "button", className: "plain", onclick: () => showVehicle(trips) },
        vehicleName(trips[0]),
      ),
      whole(trips.length),
      trips.map(tripBar),
    ]),
    VEHICLE_AXIS,
    (row) => vehicles[row][0].hours ?? DAY,
  ),
);

const tripList = new Pager(byId("trips"), 15, tripTable);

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
  select.onchange = () => {
    const isShown = ({ depot }) => ["", String(depot)].includes(select.value);
    vehicleTable.show(vehicles.filter(([trip]) => isShown(trip)));
    tripList.show(TRIPS.filter(isShown));
    const share = `${whole(tripList.rows.length)} of the ${counted(TRIPS.length, "trip")}`;
    for (const note of document.querySelectorAll(".trips-filter")) {
      note.textContent = select.value && isolated(`Only depot ${DEPOTS[select.value]}: ${share}.`);
    }
  };
  vehicleTable.content.onclick = ({ target }) => {
    const trip = TRIP_BY_NUMBER.get(target.closest("button.trip")?.value);
    if (trip) showSpotlight(byId("vehicles"), `Trip ${trip.number}`, [trip]);
  };
  const { figures, notes } = DATA.sections.timetable;
  byId("timetable-tiles").append(...figures.map(tile));
  byId("timetable-notes").append(...notes.map((note) => element("p", {}, note)));
  byId("night-key").hidden = !TRIPS.some(({ hours }) => hours < DAY);
  if (DATA.clock) {
    byId("time-unit").textContent = `Each day opens at ${clockParts(0).hour}.`;
  } else if (DATA.timesAreDistances) {
    byId("time-unit").textContent = "Times stand for kilometres in a straight line.";
  }
}

function tripBar({ number, start, depart, back, stops }) {
  const part = (className, from, to, ...text) =>
    during(element("span", { className }, ...text), from, to, start, back);
  const calls = stops.map(({ place, arrive }) => `${PLACES[place]} at ${timeText(arrive)}`);
  const title = `Trip ${number}: leaves at ${timeText(depart)}; ${calls.join("; ")}`;
  const legs = stops.map(({ place, arrive }, at) => {
    const name = element(
      "bdi",
      { dir: "ltr" },
      isolated(`${at ? "" : `${number} `}${PLACES[place]}`),
    );
    return part("leg", at ? stops[at - 1].arrive : depart, arrive, name);
  });
  const bar = element(
    "button",
    { type: "button", className: "trip", value: number, title, ariaLabel: title },
    part("loading", start, depart),
    ...legs,
  );
  return during(bar, start, back, 0, VEHICLE_AXIS.end);
}

function showVehicle(trips) {
  const [{ depot, vehicle, start }, { back }] = [trips[0], trips.at(-1)];
  const day = `${counted(trips.length, "trip")}, from ${timeText(start)} to ${timeText(back)}`;
  showSpotlight(byId("vehicles"), `${DEPOTS[depot]}, ${vehicle}: ${day}.`, trips);
}
