// Tables whose rows are drawn along the time axis. They page, print and wrap as other tables do.

const TIMELINE_ROWS = 30;
// A phone has room for fewer ticks.
const [MOST_DAY_TICKS, LEAST_TICKS] = innerWidth > 760 ? [8, 2.5] : [3, 1.6];

const LONGEST_DAY = TRIPS.length ? most(TRIPS.map(({ hours }) => hours)) : DAY;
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
function timeAxis(latest, start = 0) {
  const [end, span] = [latest || 1, latest - start || 1];
  const hasDays = DATA.clock && span > DAY;
  const step = hasDays
    ? DAY * Math.ceil(span / DAY / MOST_DAY_TICKS)
    : roundNumberBelow(Math.min(span, DATA.clock ? LONGEST_DAY : span) / LEAST_TICKS);
  const offsets = hasDays && span <= 2 * DAY ? [0, LONGEST_DAY / 2] : [0];
  const ticks = indices(Math.ceil(span / step))
    .flatMap((at) => offsets.map((by) => start + at * step + by))
    .filter((time) => !DATA.clock || time % DAY < LONGEST_DAY);
  const text = (time) =>
    DATA.clock ? clockParts(time)[time % DAY ? "hour" : "shortDate"] : plainTime(time);
  return { start, end, ticks, texts: ticks.map(text) };
}

/** The axis of the day at this position, or with none, of all the time up to `latest`. */
const dayAxis = (at, latest) =>
  at === undefined ? timeAxis(latest) : timeAxis((at + 1) * DAY, at * DAY);

/** `columns` and `rows` as for `table`. A row ends with its bars, and has a day of `hours(row)`. */
function timeline(columns, rows, { start, end, ticks, texts }, hours = () => LONGEST_DAY) {
  const part = (time, of) => onAxis(time) / onAxis(of);
  // A number nearer to the end would be cut off.
  const shown = ticks.filter((time) => part(time - start, end - start) < 0.92);
  const lane = (...parts) => element("div", { className: "lane" }, ...parts);
  const tick = (time, at) => during(element("span", {}, texts[at]), time, time, start, end);
  const bars = (parts, row) => {
    const made = lane(...parts);
    if (hours(row) < DAY) made.classList.add("has-nights");
    made.style.setProperty("--closing", `${100 * part(hours(row), DAY)}%`);
    return made;
  };
  const made = table(
    [...columns, { title: lane(...shown.map(tick)), className: "times" }],
    rows.map((cells, row) => [...cells.slice(0, -1), bars(cells.at(-1), row)]),
  );
  made.classList.add("timeline");
  made.style.setProperty("--tick", `${100 * part((ticks[1] ?? end) - start, end - start)}%`);
  made.style.setProperty("--day", `${100 * part(DAY, end - start)}%`);
  return made;
}
