// The trips as a table, and the panel that says who serves a site or what a vehicle does.

// A stop's `place` counts through the sites, and then the depots, which are hubs.
const PLACES = [...SITES, ...DEPOTS];
const TRIPS = DATA.trips.map((trip, at) => ({ number: at + 1, ...trip }));
const TRIP_BY_NUMBER = new Map(TRIPS.map((trip) => [String(trip.number), trip]));

/** What was last clicked: its trips, or without vehicles its shipments. The map brings them out. */
const spotlight = { members: new Set() };

const vehicleName = ({ depot, vehicle }) =>
  element("span", {}, label(DEPOTS[depot]), " ", element("small", {}, label(vehicle)));

const goodsText = (goods) =>
  goods.map(([item, parts]) => `${ITEMS[item]}: ${amountText(parts, item)}`).join("; ");

function tripTable(trips) {
  const call = ({ place, arrive, goods }) =>
    element(
      "div",
      {},
      element("b", {}, label(PLACES[place])),
      `${place < SITES.length ? "" : " (hub)"} at ${timeText(arrive)}. `,
      element("small", {}, goodsText(goods)),
    );
  const [depart, back] = [timeColumn("Departs"), timeColumn("Back")];
  const made = table(
    [{ title: "Trip" }, { title: "Vehicle" }, depart, back, { title: "Stops and goods" }],
    trips.map((trip) => [
      String(trip.number),
      vehicleName(trip),
      timeText(trip.depart),
      timeText(trip.back),
      element("div", {}, ...trip.stops.map(call)),
    ]),
  );
  made.classList.add("trips");
  return made;
}

const spotlightTable = new Pager(byId("spotlight"), 10, (rows) =>
  (TRIPS.length ? tripTable : shipmentsTable)(rows),
);

/** Open the panel below `anchor`. With no anchor, close it. */
function showSpotlight(anchor, words = "", members = [], rows = members) {
  spotlight.members = new Set(members);
  byId("spotlight").hidden = !anchor;
  byId("spotlight-title").textContent = isolated(words);
  spotlightTable.show(rows);
  for (const bar of document.querySelectorAll("button.trip")) {
    bar.ariaPressed = String(spotlight.members.has(TRIP_BY_NUMBER.get(bar.value)));
  }
  if (HAS_MAP && map.legs.length) drawMap();
  anchor?.after(byId("spotlight"));
  if (anchor) byId("spotlight-title").scrollIntoView({ block: "nearest" });
}

/** Who serves a site, or what a depot sends. A site's trips are listed with that stop alone. */
function showPlace(anchor, axis, at) {
  const here = ({ place }) => place === at;
  const members = TRIPS.length
    ? TRIPS.filter((trip) => (axis === "site" ? trip.stops.some(here) : trip.depot === at))
    : shown.shipments.filter((row) => row[axis] === at);
  const count = counted(members.length, TRIPS.length ? "trip" : "shipment");
  const name = DATA.labels[axis][at];
  if (axis === "depot") return showSpotlight(anchor, `${name} sends ${count}.`, members);
  const depots = [...new Set(members.map(({ depot }) => DEPOTS[depot]))];
  const from = depots.length > MOST_LABELS_LISTED ? `${depots.length} depots` : depots.join(", ");
  const words = members.length ? `is served from ${from}, in ${count}` : "is sent nothing";
  const rows = members.map((each) => ({ ...each, stops: each.stops?.filter(here) }));
  showSpotlight(anchor, `${name} ${words}.`, members, rows);
}
