// Parallel coordinates. Plotly's own need WebGL, so these are line traces under our own axes.

const LEADERS = 5;
// In pixels: a shorter drag is a tap, and a line further off than this was not aimed at.
const SHORTEST_DRAG = 6;
const REACH = 14;

const parallel = { tracks: [], drawn: [] };

/** Where a plan crosses an axis, from 0 at its foot. A constant objective is drawn halfway up. */
const heightOf = (row, column) => (RANGES[column].span ? SHARES[row][column] : 0.5);
const clamp = (share) => Math.min(1, Math.max(0, share));

function setUpParallel() {
  byId("choose").style.setProperty("--axes", OBJECTIVES.length);
  byId("axes").append(...OBJECTIVES.map(axisElement));
  const [frame, tip] = [byId("parallel"), byId("line-tip")];
  frame.onclick = (event) => {
    const row = event.target.closest(".track") ? null : lineAt(event);
    if (row !== null) choice.select(row);
  };
  frame.onpointermove = (event) => {
    const row = event.buttons || event.target.closest(".track") ? null : lineAt(event);
    tip.hidden = row === null;
    frame.style.cursor = row === null ? "" : "pointer";
    if (row === null) return;
    const box = frame.getBoundingClientRect();
    tip.textContent = `Plan ${DATA.numbers[row]}`;
    tip.style.translate = `${event.clientX - box.left + 12}px ${event.clientY - box.top - 28}px`;
  };
  frame.onpointerleave = () => (tip.hidden = true);
}

function axisElement({ name }, column) {
  const [worst, best] = endLabels(RANGES[column]);
  const track = element("div", { className: "track" }, element("div", { className: "brush" }));
  track.dataset.objective = name;
  parallel.tracks.push(track);
  if (RANGES[column].span) listenForDrags(track, column);
  else track.classList.add("constant");
  const end = (text) => element("span", { className: "end" }, text);
  const title = element("strong", { title: name }, name);
  return element("div", { className: "axis" }, title, end(worst), track, end(best));
}

/** The ends of an axis in the fewest digits that tell them apart. */
function endLabels({ best, worst, span }) {
  for (let digits = 3; ; digits++) {
    const { format } = new Intl.NumberFormat("en", {
      notation: Math.max(Math.abs(best), Math.abs(worst)) < 1e15 ? "compact" : "scientific",
      maximumSignificantDigits: digits,
    });
    if (!span) return ["all alike", format(best)];
    if (format(best) !== format(worst)) return [format(worst), format(best)];
  }
}

function listenForDrags(track, column) {
  const { best, span } = RANGES[column];
  // Limits are rounded to about a thousandth of the axis, so that they can be read and typed.
  const step = 10 ** Math.floor(Math.log10(span / 300));
  const scoreAt = (share) =>
    Number((Math.round((best + share * span) / step) * step).toPrecision(14));
  const shareAt = (event) => {
    const box = track.getBoundingClientRect();
    return clamp((box.bottom - event.clientY) / box.height);
  };
  let start = null;
  track.onpointerdown = (event) => {
    start = { y: event.clientY, share: shareAt(event), isDrag: false };
    track.setPointerCapture(event.pointerId);
  };
  track.onpointermove = (event) => {
    if (!start) return;
    start.isDrag ||= Math.abs(event.clientY - start.y) >= SHORTEST_DRAG;
    if (!start.isDrag) return;
    const [low, high] = [start.share, shareAt(event)].sort((a, b) => a - b);
    // A drag that ends close to the end of an axis means to take in the plan that lies there.
    const slack = SHORTEST_DRAG / track.clientHeight;
    const from = low > slack ? scoreAt(low) : -Infinity;
    choice.setLimit(column, from, high < 1 - slack ? scoreAt(high) : Infinity);
  };
  track.onpointerup = (event) => {
    const isTap = start && !start.isDrag;
    start = null;
    if (!isTap) return;
    const row = lineAt(event);
    if (choice.limits[column] !== NO_LIMIT) choice.setLimit(column, -Infinity, Infinity);
    else if (row !== null) choice.select(row);
  };
  track.onpointercancel = () => (start = null);
  // Chromium would take a quick drag for a fling, and swallow the next tap to stop it.
  track.addEventListener("touchmove", (event) => event.preventDefault(), { passive: false });
}

/** The row of the line within the limits that is nearest to the pointer, or null. */
function lineAt({ clientX, clientY }) {
  const box = byId("parallel-lines").getBoundingClientRect();
  const track = parallel.tracks[0].getBoundingClientRect();
  const last = OBJECTIVES.length - 1;
  const across = ((clientX - box.left) / box.width) * OBJECTIVES.length - 0.5;
  if (across < -0.25 || across > last + 0.25) return null;
  const left = Math.min(last - 1, Math.max(0, Math.floor(across)));
  const part = clamp(across - left);
  let [nearest, reach] = [null, REACH];
  for (const row of parallel.drawn) {
    const height = (1 - part) * heightOf(row, left) + part * heightOf(row, left + 1);
    const distance = Math.abs(track.bottom - height * track.height - clientY);
    if (distance < reach) [nearest, reach] = [row, distance];
  }
  return nearest;
}

function linesTrace(rows, name, line, more = {}) {
  const x = rows.flatMap(() => [...indices(OBJECTIVES.length), null]);
  const y = rows.flatMap((row) => [...OBJECTIVES.map((_, at) => heightOf(row, at)), null]);
  const color = colour(name);
  return { type: "scatter", mode: "lines", name, x, y, line: { color, ...line }, ...more };
}

function drawParallel() {
  const kept = thinned(choice.ranked);
  const dropped = thinned(ROWS.filter((row) => !choice.allows(row)));
  const others = choice.ranked.filter((row) => row !== choice.selected);
  const leaders = choice.hasWeights ? others.slice(0, LEADERS) : [];
  parallel.drawn = [choice.selected, ...leaders, ...kept];
  const marked = { mode: "lines+markers", marker: { size: 9 }, cliponaxis: false };
  const host = byId("parallel-lines");
  const [frame, track] = [host, parallel.tracks[0]].map((part) => part.getBoundingClientRect());
  const beyond = (pixels) => pixels / track.height;
  drawChart(
    host,
    [
      linesTrace(dropped, "dropped", { width: 1 }),
      linesTrace(kept, "kept", { width: kept.length > 30 ? 1 : 1.5 }, { opacity: 0.6 }),
      linesTrace(leaders, "leader", { width: 2 }),
      linesTrace([choice.selected], "paper", { width: 7 }),
      linesTrace([choice.selected], "selected", { width: 3.5 }, marked),
    ],
    {
      height: frame.height,
      margin: { l: 0, r: 0, t: 0, b: 0 },
      xaxis: { visible: false, range: [-0.5, OBJECTIVES.length - 0.5] },
      yaxis: {
        visible: false,
        range: [-beyond(frame.bottom - track.bottom), 1 + beyond(track.top - frame.top)],
      },
    },
    { staticPlot: true },
  );
  parallel.tracks.forEach(drawBrush);
  byId("selected-name").textContent = `plan ${DATA.numbers[choice.selected]}, selected`;
  // The keys keep their room, or the chart would jump under the reader's finger.
  byId("leaders-key").style.visibility = leaders.length ? "" : "hidden";
  byId("dropped-key").style.visibility = dropped.length ? "" : "hidden";
  const drawn = `${whole(kept.length)} of the ${whole(choice.ranked.length)} plans are drawn.`;
  byId("parallel-note").textContent = kept.length < choice.ranked.length ? drawn : "";
}

function drawBrush(track, column) {
  const [limit, range, brush] = [choice.limits[column], RANGES[column], track.firstChild];
  brush.hidden = limit === NO_LIMIT || !range.span;
  brush.style.bottom = `${100 * clamp(shareOfRange(limit.low, range))}%`;
  brush.style.top = `${100 - 100 * clamp(shareOfRange(limit.high, range))}%`;
}
