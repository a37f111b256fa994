// Tables whose rows are drawn along the time axis. They page, print and wrap as other tables do.

const TIMELINE_ROWS = 30;

const LONGEST_DAY = most(TRIPS.map(({ hours = DAY }) => hours));
// In hours of the axis. At their true length, nights would take most of it.
const NIGHT = Math.min(DAY - LONGEST_DAY, LONGEST_DAY / 5);

/** Where a time lies on an axis whose nights are shortened. */
function onAxis(time) {
  if (!NIGHT) return time;
  const dark =
    Math.max(0, (time % DAY) - LONGEST_DAY) + Math.floor(time / DAY) * (DAY - LONGEST_DAY);
  return time - dark * (1 - NIGHT / (DAY - LONGEST_DAY));
}

/** An element that covers the times `from` to `to` of a parent that covers `start` to `end`. */
function during(made, ...times) {
  const [from, to, start, end] = times.map(onAxis);
  const [offset, length] = [from - start, to - from].map((time) => time / (end - start || 1));
  Object.assign(made.style, { left: `${100 * offset}%`, width: `${100 * length}%` });
  return made;
}

/** A clock's ticks are at the openings of days, and on a short axis at hours too. */
function timeAxis(latest) {
  const end = latest || 1;
  const hasDays = DATA.clock && end > DAY;
  const step = hasDays
    ? DAY * Math.max(1, roundNumberBelow(end / DAY / 2.5))
    : roundNumberBelow(end / 2.5);
  const offsets = hasDays && end <= 2 * DAY ? [0, LONGEST_DAY / 2] : [0];
  const ticks = indices(Math.ceil(end / step)).flatMap((at) => offsets.map((by) => at * step + by));
  const text = (time) =>
    DATA.clock ? clockParts(time)[time % DAY ? "hour" : "shortDate"] : plainTime(time);
  return { end, step, ticks, texts: ticks.map(text) };
}

/** `columns` and `rows` as for `table`. A row ends with its bars, and has a day of `hours(row)`. */
function timeline(columns, rows, { ticks, texts, step, end }, hours) {
  // A number nearer to the end would be cut off.
  const shown = ticks.filter((time) => onAxis(time) < 0.92 * onAxis(end));
  const lane = (...parts) => element("div", { className: "lane" }, ...parts);
  const tick = (time, at) => during(element("span", {}, texts[at]), time, time, 0, end);
  const part = (time, of) => `${(100 * onAxis(time)) / onAxis(of)}%`;
  const bars = (parts, row) => {
    const made = lane(...parts);
    if (hours(row) < DAY) made.classList.add("has-nights");
    made.style.setProperty("--closing", part(hours(row), DAY));
    return made;
  };
  const made = table(
    [...columns, { title: lane(...shown.map(tick)), className: "times" }],
    rows.map((cells, row) => [...cells.slice(0, -1), bars(cells.at(-1), row)]),
  );
  made.classList.add("timeline");
  made.style.setProperty("--tick", part(step, end));
  made.style.setProperty("--day", part(DAY, end));
  return made;
}
