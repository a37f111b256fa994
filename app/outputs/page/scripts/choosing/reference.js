// The plans over those of another result, two objectives at a time.

const REFERENCE = DATA.reference;
const REFERENCE_NAME = REFERENCE?.isExact ? "exact front" : "reference plans";

function setUpReference() {
  byId("reference").hidden = false;
  byId("reference-title").textContent = `Against the ${REFERENCE_NAME}`;
  const names = REFERENCE.optimized;
  const shared = indices(OBJECTIVES.length).filter((at) => REFERENCE.scores[0][at] !== null);
  const optimized = shared.filter((column) => names.includes(OBJECTIVES[column].name));
  const isExtended = REFERENCE.isExtended || DATA.isExtended;
  const isPart = REFERENCE.isExact && !REFERENCE.isWhole;
  byId("reference-note").textContent =
    `The reference has ${counted(REFERENCE.scores.length, "plan")} by the ${REFERENCE.method} ` +
    `method, optimised for ${names.join(", ")}.${isPart ? " They may be only a part of the front." : ""} ` +
    (isExtended ? "An extension may set them other constraints. " : "") +
    "Lower left is better. A plan that looks beaten in these two objectives may win in another." +
    (Math.max(ROWS.length, REFERENCE.scores.length) > MOST_DRAWN ? " Only a sample is drawn." : "");
  const [x, y] = new Set([...optimized.slice(0, 1), ...optimized.slice(-1), ...shared]);
  const entries = shared.map((at) => [at, OBJECTIVES[at].name]);
  for (const [id, value] of Object.entries({ "reference-x": x, "reference-y": y })) {
    fillSelect(byId(id), entries);
    Object.assign(byId(id), { value, onchange: drawReference });
  }
  byId("reference-zoom").onchange = drawReference;
  drawReference();
  byId("reference-chart").on("plotly_click", ({ points: [point] }) => {
    if (point.data.meta) choice.select(point.data.meta.rows[point.pointIndex]);
  });
}

/** A front in two objectives can be a speck among plans that serve six. */
function referenceRange(column) {
  const scores = REFERENCE.scores.map((row) => row[column]);
  const [low, high] = [least(scores), most(scores)];
  const room = 0.15 * (high - low || 0.1 * RANGES[column].span);
  if (!byId("reference-zoom").checked || !room) return { autorange: true };
  return { autorange: false, range: [low - room, high + room] };
}

function drawReference() {
  const [x, y] = ["reference-x", "reference-y"].map((id) => Number(byId(id).value));
  const points = (source, rows, name, marker) => ({
    type: "scatter",
    mode: "markers",
    name: chartText(name),
    meta: source === DATA ? { rows } : undefined,
    x: rows.map((row) => source.scores[row][x]),
    y: rows.map((row) => source.scores[row][y]),
    text: rows.map((row) =>
      [
        `${source === DATA ? "Plan" : "Reference plan"} ${source.numbers[row]}`,
        ...[x, y].map((at) => `${OBJECTIVES[at].name} ${scoreText(source.scores[row][at])}`),
      ]
        .map(chartText)
        .join("<br>"),
    ),
    hoverinfo: "text",
    marker,
  });
  const title = (column) => ({ text: chartText(OBJECTIVES[column].name), standoff: 8 });
  const axis = (column) => chartAxis({ title: title(column), ...referenceRange(column) });
  const outside = thinned(ROWS.filter((row) => !choice.allows(row)));
  const square = { symbol: "square-open", size: 11, color: colour("ink") };
  const rim = { color: colour("paper"), width: 1 };
  const diamond = { symbol: "diamond", size: 14, color: colour("selected"), line: rim };
  const traces = [
    points(REFERENCE, thinned(indices(REFERENCE.scores.length)), REFERENCE_NAME, square),
    points(DATA, outside, "outside your limits", { size: 6, color: colour("dropped") }),
    points(DATA, thinned(choice.ranked), "these plans", { size: 7, color: colour("accent") }),
    points(DATA, [choice.selected], `plan ${DATA.numbers[choice.selected]}`, diamond),
  ];
  drawChart(byId("reference-chart"), traces, {
    height: 420,
    margin: { l: 50, r: 10, t: 30, b: 45 },
    xaxis: axis(x),
    yaxis: axis(y),
    showlegend: true,
    legend: { orientation: "h", y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
  });
}
