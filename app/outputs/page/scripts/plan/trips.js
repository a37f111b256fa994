// The trips as a table, and the panel that says who serves a site or what a vehicle does.

const TRIPS = DATA.trips.map((trip, at) => ({ number: at + 1, status: "planned", ...trip }));
const STATUS_WORDS = { planned: "", departed: "has left", lost: "lost", cancelled: "cancelled" };
const arrives = ({ status }) => status !== "lost" && status !== "cancelled";

/** What a trip unloads at a stop, as shipments. */
const unloaded = ({ depot }, { place: site, goods }) =>
  goods.map(([item, quantity]) => ({ depot, site, item, quantity }));

/** The shipments that arrive at the times that `isWithin` takes, those to hubs included. */
function arriving(isWithin) {
  const drops = TRIPS.filter(arrives).flatMap((trip) =>
    trip.stops.filter(({ arrive }) => isWithin(arrive)).flatMap((stop) => unloaded(trip, stop)),
  );
  return grouped(drops, (row) => AXES.map((axis) => row[axis]).join())
    .map((same) => ({ ...same[0], quantity: sum(same.map(({ quantity }) => quantity)) }))
    .sort((a, b) => a.depot - b.depot || a.site - b.site || a.item - b.item);
}

/** What was last clicked: its trips, or without vehicles its shipments. The map brings them out. */
const spotlight = { members: new Set() };

const vehicleName = ({ depot, vehicle }) =>
  element("span", {}, label(DEPOTS[depot]), " ", small(label(vehicle)));

const goodsText = (goods) =>
  goods.map(([item, parts]) => `${ITEMS[item]}: ${amountText(parts, item)}`).join("; ");

function tripTable(trips) {
  const call = (trip, { place, arrive, goods }) => {
    const [name, load] = [element("b", {}, label(PLACES[place])), goodsText(goods)];
    return element("div", {}, name, ` at ${timeText(arrive, trip.depart)}. `, small(load));
  };
  const [depart, back] = [timeColumn("Departs"), timeColumn("Back")];
  const made = table(
    [{ title: "Trip" }, { title: "Vehicle" }, depart, back, { title: "Stops and goods" }],
    trips.map((trip) => [
      element("span", {}, String(trip.number), small(STATUS_WORDS[trip.status])),
      vehicleName(trip),
      timeText(trip.depart),
      timeText(trip.back, trip.depart),
      element("div", { className: trip.status }, ...trip.stops.map((stop) => call(trip, stop))),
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
  const wasOpen = !byId("spotlight").hidden;
  spotlight.members = new Set(members);
  byId("spotlight").hidden = !anchor;
  byId("spotlight-title").textContent = isolated(words);
  spotlightTable.show(rows);
  for (const bar of document.querySelectorAll("button.trip")) {
    bar.ariaPressed = String(spotlight.members.has(bar.trip));
  }
  if (HAS_MAP && (anchor || wasOpen)) drawMap();
  anchor?.after(byId("spotlight"));
  if (anchor) byId("spotlight-title").scrollIntoView({ block: "nearest" });
}

/** Who serves a site, or what a depot sends and takes in. A site's trips show that stop alone. */
function showPlace(anchor, axis, at) {
  const here = ({ place }) => place === (axis === "site" ? at : SITES.length + at);
  const { isWithin, when } = chosenDay();
  const trips = TRIPS.filter((trip) => arrives(trip) && isWithin(trip.start, trip.back));
  const calling = trips.filter(({ stops }) => stops.some((it) => here(it) && isWithin(it.arrive)));
  const own = (TRIPS.length ? trips : shown.shipments).filter((each) => each[axis] === at);
  const members = TRIPS.length && axis === "site" ? calling : own;
  const count = counted(members.length, TRIPS.length ? "trip" : "shipment");
  const name = DATA.labels[axis][at];
  if (axis === "depot") {
    const takes = calling.length ? `, and takes in ${whole(calling.length)}` : "";
    return showSpotlight(anchor, `${name} sends ${count}${takes}${when}.`, [...calling, ...own]);
  }
  const depots = [...new Set(members.map(({ depot }) => DEPOTS[depot]))];
  const from = depots.length > MOST_LABELS_LISTED ? `${depots.length} depots` : depots.join(", ");
  const words = members.length ? `is served from ${from}, in ${count}` : "is sent nothing";
  const rows = members.map((each) => ({ ...each, stops: each.stops?.filter(here) }));
  showSpotlight(anchor, `${name} ${words}${when}.`, members, rows);
}
