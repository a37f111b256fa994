// The map of depots, sites and flows. It is drawn here, since Plotly's maps fetch their outlines.
// Zooming enlarges the sheet, and the browser scrolls it.

const MOST_ZOOM = 64;
const MAP_MARGIN = 32;
const MAP_HEIGHTS = { least: 300, most: 720, onPaper: 500 };
const SCALE_PIXELS = 130;

const EXTENT = HAS_MAP ? mapExtent() : null;

function setUpMap() {
  const view = byId("map-view");
  byId("map-section").hidden = false;
  byId("map-legend").append(
    legendKey("depot-key", "depot"),
    legendKey("depot-key idle", "idle depot"),
    legendKey("flow-key", TRIPS.length ? "driven, by load" : "flow"),
    TRIPS.some(({ stops }) => stops[1]) ? legendKey("flow-key empty", "a tour's way home") : "",
  );
  if (NEEDS.includes(0)) byId("map-shares").append(legendKey("heat no-need", "needs nothing"));
  byId("zoom-in").onclick = () => zoomMap(2);
  byId("zoom-out").onclick = () => zoomMap(0.5);
  view.onpointermove = ({ buttons, pointerType, movementX, movementY }) => {
    if (buttons && pointerType === "mouse") view.scrollBy(-movementX, -movementY);
  };
  view.onclick = ({ target }) => {
    const title = target.querySelector(":scope > title");
    const { axis, at } = target.dataset;
    if (title) byId("map-detail").textContent = title.textContent;
    if (axis) showPlace(byId("map-detail"), axis, Number(at));
    else if (!title) showSpotlight();
  };
}

function zoomMap(factor) {
  const view = byId("map-view");
  const left = view.scrollLeft + view.clientWidth / 2;
  const top = view.scrollTop + view.clientHeight / 2;
  map.zoom *= factor;
  drawMap();
  view.scrollTo(left * factor - view.clientWidth / 2, top * factor - view.clientHeight / 2);
}

/** The sites' colours are those of all that has come by then, whichever shipments are `rows`. */
function showMap(rows, { size, unit }, isShown, { at, isWithin }) {
  const shareOf = (need, site) =>
    need && at !== undefined ? DATA.sharesByDay[at][site] : shareMet(shown.held, site);
  map.legs = TRIPS.length ? drivenLegs(isShown, size, isWithin) : laneLegs(rows, size);
  Object.assign(map, { rows, size, unit, shares: NEEDS.map(shareOf) });
  map.isFiltered = at !== undefined || rows.length < shown.shipments.length;
  const by = at === undefined ? "" : ` by the end of ${dayText(at)}`;
  const overall = by && `: ${percent(DATA.overallByDay[at], 1)} overall`;
  byId("map-title").textContent = `Map of need met${by}${overall}`;
  byId("map-detail").textContent =
    "Click or tap a site to see who serves it, or a depot or a line.";
}

function drawMap() {
  const [view, zoom] = [byId("map-view"), medium.printing ? 1 : map.zoom];
  const width = chartWidth(byId("map"));
  const fitting = ((width - 2 * MAP_MARGIN) * EXTENT.down) / EXTENT.across + 2 * MAP_MARGIN;
  const tallest = medium.printing ? MAP_HEIGHTS.onPaper : MAP_HEIGHTS.most;
  const height = Math.round(Math.min(tallest, Math.max(MAP_HEIGHTS.least, fitting)));
  const sheet = { width: width * zoom, height: height * zoom };
  const plane = projection(EXTENT, sheet.width, sheet.height, MAP_MARGIN * zoom);
  const occupancy = new Occupancy(sheet.width, sheet.height);
  const { site: sites, depot: depots } = placeMarks(plane, occupancy, zoom);
  const places = [...sites, ...depots];
  const marks = places.filter(Boolean);
  const placed = map.legs.filter(({ from, to }) => places[from] && places[to]);
  const flows = placed
    .slice(0, MOST_DRAWN)
    .map((leg) => ({ ...leg, from: places[leg.from], to: places[leg.to] }));
  const names = nameElements(marks, occupancy, MOST_NAMES * zoom ** 2);
  view.style.height = `${height}px`;
  view.classList.toggle("zoomed", zoom > 1);
  view.replaceChildren(
    svg(
      "svg",
      { ...sheet, role: "img", "aria-label": "Map. The tables below have the same figures." },
      arrowElement(),
      ...graticule(plane, sheet),
      ...flowElements(flows, sheet),
      ...marks.filter(({ x, y, home }) => x !== home.x || y !== home.y).map(leaderElement),
      ...names,
      ...marks.map(markElement),
    ),
  );
  const km = roundNumberBelow(SCALE_PIXELS / plane.pixelsAKm);
  byId("map-scale").style.width = `${km * plane.pixelsAKm}px`;
  byId("map-scale").textContent = km < 1 ? `${decimal(1000 * km)} m` : `${whole(km)} km`;
  byId("zoom-in").disabled = map.zoom === MOST_ZOOM;
  byId("zoom-out").disabled = map.zoom === 1;
  byId("map-note").replaceChildren(
    flows.length ? `Lines are not roads. The widest carries ${sizeText(flows[0].size)}.` : "",
    placed.length > flows.length ? ` Only the ${whole(flows.length)} largest are drawn.` : "",
    ...unplacedWords(),
  );
}

function unplacedWords() {
  const names = Object.entries(DATA.positions).flatMap(([axis, positions]) =>
    DATA.labels[axis].filter((_, at) => !positions[at]),
  );
  if (!names.length) return [];
  return [" Left out with their flows, for lack of coordinates: ", ...someLabels(names), "."];
}
