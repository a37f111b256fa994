// What is drawn on the map: places, names, flows and the graticule.

const WIDEST_FLOW = 10;
const SHORTEST_WITH_ARROW = 30;
// Flows are drawn thinner where they would cover more of the sheet than this.
const MOST_INK = 0.12;
// So many names for each screenful. Zooming shows more.
const MOST_NAMES = 70;
const DEPOTS_NAMED_FIRST = 5;
const NAME = { height: 13, letters: 22, size: 12 };

/** What the map now shows: the sites' shares, the shipments, and the legs from the largest. */
const map = { zoom: 1, shares: [], rows: [], legs: [], unit: "" };

const sizeText = (size) =>
  `${scoreText(size)} ${size === 1 ? map.unit.replace(/^(unit|tonne)s$/, "$1") : map.unit}`;

function svg(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...(tag === "title" ? children.map(isolated) : children));
  return made;
}

/** By axis, a mark for each place, or null. Sites are placed first, and so keep their true spots. */
function placeMarks(plane, occupancy, zoom) {
  const room = Math.sqrt((occupancy.width * occupancy.height) / KNOWN_POSITIONS.length);
  const size = Math.max(6, Math.min(15, room / 4, 12 + zoom));
  const totals = { depot: DEPOTS.map(() => 0), site: PLACES.map(() => 0) };
  // A depot is idle only if the whole plan has nothing for it, whatever the filters hide.
  const active = new Set(shown.shipments.map(({ depot }) => depot));
  for (const row of map.rows) for (const axis in totals) totals[axis][row[axis]] += map.size(row);
  const marksOf = (axis) =>
    DATA.positions[axis].map((position, at) => {
      if (!position) return null;
      const [home, name] = [plane.point(position), DATA.labels[axis][at]];
      const facts = axis === "site" ? { share: map.shares[at] } : { isIdle: !active.has(at) };
      const side = axis === "site" ? size : size * (facts.isIdle ? 0.55 : 0.75);
      const spot = occupancy.placeMark(home, side);
      return { ...spot, ...facts, axis, at, name, home, size: side, total: totals[axis][at] };
    });
  return { site: marksOf("site"), depot: marksOf("depot") };
}

function markElement({ axis, at, name, x, y, size, share, total, isIdle }) {
  const amount = sizeText(total) + (map.isFiltered ? " of what is shown" : "");
  const place = { "data-axis": axis, "data-at": at };
  if (axis === "depot") {
    const box = { x: x - size / 2, y: y - size / 2, width: size, height: size };
    const title = svg("title", {}, `Depot ${name}: sends ${isIdle ? "nothing" : amount}`);
    return svg("rect", { ...box, ...place, class: isIdle ? "depot idle" : "depot" }, title);
  }
  const met = Number.isNaN(share) ? "needs nothing" : `${siteShareText(share)} of need met`;
  const title = svg("title", {}, `${name}: ${met}; gets ${amount}`);
  const circle = { cx: x, cy: y, r: size / 2 };
  return svg("circle", { ...circle, ...place, class: `site ${shareClass(share)}` }, title);
}

const leaderElement = ({ x, y, home }) =>
  svg("line", { x1: x, y1: y, x2: home.x, y2: home.y, class: "leader-line" });

/**
 * The largest comes first. Widths go by the square root, since one flow often dwarfs the rest.
 * Each is bowed a little, so that flows along one bearing stay apart.
 */
function flowElements(flows, { width, height }) {
  const length = ({ from, to }) => Math.hypot(to.x - from.x, to.y - from.y);
  const ink = sum(flows.map((flow) => Math.sqrt(flow.size) * length(flow)));
  const thickness = Math.min(
    WIDEST_FLOW / Math.sqrt(flows[0]?.size),
    (MOST_INK * width * height) / ink,
  );
  const lit = medium.printing ? new Set() : spotlight.members;
  return flows.map(({ from, to, size, members }) => {
    const [dx, dy] = [to.x - from.x, to.y - from.y];
    // Two halves, so that the arrow has a corner to stand on.
    const [across, down] = [dx / 2 + dy / 20, dy / 2 - dx / 20];
    const d = `M${from.x},${from.y}q${across - dx / 4},${down - dy / 4} ${across},${down}T${to.x},${to.y}`;
    const trips = TRIPS.length ? `, on ${counted(members.length, "trip")}` : "";
    const title = svg("title", {}, `${from.name} to ${to.name}: ${sizeText(size)}${trips}`);
    const light = lit.size ? (members.some((each) => lit.has(each)) ? " lit" : " dim") : "";
    const arrow = TRIPS.length && Math.hypot(dx, dy) > SHORTEST_WITH_ARROW ? " driven" : "";
    const width = Math.max(1, thickness * Math.sqrt(size) || 0);
    const kind = `flow${size ? "" : " empty"}${arrow}${light}`;
    return svg("path", { d, class: kind, "stroke-width": width }, title);
  });
}

function arrowElement() {
  const box = { markerWidth: 8, markerHeight: 8, refX: 4, refY: 4, markerUnits: "userSpaceOnUse" };
  return svg("marker", { ...box, id: "arrow", orient: "auto" }, svg("path", { d: "M0,0L8,4L0,8" }));
}

/** As many names as fit: the largest depots, the sites from the least served, the other depots. */
function nameElements(marks, occupancy, count) {
  const pen = element("canvas").getContext("2d");
  const family = getComputedStyle(document.body).fontFamily;
  const shipping = marks.filter(({ axis, isIdle }) => axis === "depot" && !isIdle);
  const largest = new Set(shipping.sort((a, b) => b.total - a.total).slice(0, DEPOTS_NAMED_FIRST));
  const rank = (mark) => (largest.has(mark) ? -1 : mark.share <= 1 ? mark.share : 2);
  return [...marks]
    .sort((a, b) => rank(a) - rank(b) || b.total - a.total)
    .slice(0, count)
    .flatMap((mark) => {
      const name = shortened(mark.name, NAME.letters);
      // The marks isolate a name that is written from right to left.
      const text = mark.share >= 0 ? `\u2068${name}\u2069 ${siteShareText(mark.share)}` : name;
      pen.font = `${mark.axis === "depot" && !mark.isIdle ? 700 : 400} ${NAME.size}px ${family}`;
      const centre = occupancy.placeName(mark, pen.measureText(text).width + 4, NAME.height, marks);
      const kind = `name ${mark.axis}-name${mark.isIdle ? " idle" : ""}`;
      return centre ? [svg("text", { ...centre, class: kind }, text)] : [];
    });
}

function graticule({ meridians, parallels }, { width, height }) {
  const line = (d, x, y, words) => [
    svg("path", { d, class: "graticule" }),
    svg("text", { x, y, class: "degrees" }, words),
  ];
  return [
    ...meridians.flatMap(({ at, text }) => line(`M${at},0v${height}`, at + 3, 11, text)),
    ...parallels.flatMap(({ at, text }) => line(`M0,${at}h${width}`, 3, at - 3, text)),
  ];
}
