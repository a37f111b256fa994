// Times as people read them. With a clock they are hours from the opening of day 1.

const DAY = 24;
const DAYS = DATA.overallByDay?.length;
const MS_A_MINUTE = 60_000;
// Dates are held as if in UTC, so that the reader's time zone cannot move them.
const OPENING = DATA.clock ? Date.parse(`${DATA.clock.opening}Z`) : 0;

const plainTime = new Intl.NumberFormat("en", {
  maximumSignificantDigits: 4,
  maximumFractionDigits: 2,
  roundingPriority: "morePrecision",
}).format;

/** The words of `Clock.show`, which rounds half a minute to the even one. */
function clockParts(time) {
  const nearest = Math.round(60 * time);
  const minutes = (60 * time) % 1 === 0.5 ? nearest - (nearest % 2) : nearest;
  const when = new Date(OPENING + minutes * MS_A_MINUTE);
  const [weekday, day, month, year, hour = ""] = when.toUTCString().split(/,? /);
  const numbered = `day ${Math.floor(when / (DAY * 60 * MS_A_MINUTE)) + 1}`;
  const shortDate = DATA.clock.hasDates ? `${Number(day)} ${month}` : numbered;
  const date = DATA.clock.hasDates ? `${weekday} ${shortDate} ${year}` : numbered;
  return { date, shortDate, hour: hour.slice(0, 5) };
}

/** The date is left out where it is that of the time `since`. */
function timeText(time, since) {
  if (!DATA.clock) return plainTime(time);
  const { date, hour } = clockParts(time);
  return since !== undefined && clockParts(since).date === date ? hour : `${date}, ${hour}`;
}

/** Such as `day 2 (Wed 3 Mar 2027)`, for the day at position 1. */
const dayText = (at) =>
  `day ${at + 1}${DATA.clock.hasDates ? ` (${clockParts(at * DAY).date})` : ""}`;

const timeColumn = (title, className = "") =>
  DATA.clock ? { title, className } : numeric(title, className);
