// Tables whose rows are drawn along the time axis. They page, print and wrap as other tables do.

const TRIPS = DATA.trips.map((trip, at) => ({ ...trip, number: at + 1 }));
const TIMELINE_ROWS = 30;

const timeText = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 }).format;

/** An element that covers the times `from` to `to` of a parent that covers `start` to `end`. */
function during(made, from, to, start, end) {
  const [offset, length] = [from - start, to - from].map((time) => time / (end - start || 1));
  Object.assign(made.style, { left: `${100 * offset}%`, width: `${100 * length}%` });
  return made;
}

function timeAxis(latest) {
  const end = latest || 1;
  const step = roundNumberBelow(end / 2.5);
  return { end, ticks: indices(Math.ceil(end / step)).map((at) => at * step) };
}

/** `columns` and `rows` as for `table`. A row's last entry is the list of its bars. */
function timeline(columns, rows, { ticks, end }) {
  // A number nearer to the end would be cut off.
  const shown = ticks.filter((time) => time < 0.86 * end);
  const lane = (...parts) => element("div", { className: "lane" }, ...parts);
  const tick = (time) => during(element("span", {}, timeText(time)), time, time, 0, end);
  const made = table(
    [...columns, { title: lane(...shown.map(tick)), className: "times" }],
    rows.map((cells) => [...cells.slice(0, -1), lane(...cells.at(-1))]),
  );
  made.classList.add("timeline");
  made.style.setProperty("--tick", `${(100 * ticks[1]) / end}%`);
  return made;
}
