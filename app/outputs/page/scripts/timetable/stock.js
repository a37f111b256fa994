// Each depot's stock over the days of a schedule, item by item.

const STOCK_COLUMNS = ["At first", "In", "Out"].map((title) => numeric(title, "wide-only"));
let stockAxis;

const stockTable = new Pager(byId("stock"), TIMELINE_ROWS, (stocks) =>
  timeline(
    [{ title: "Depot and item" }, ...STOCK_COLUMNS, numeric("Left")],
    stocks.map(stockRow),
    stockAxis,
  ),
);

function showStock({ at }) {
  const { isShown, only } = filterBy(["depot", "item"]);
  stockAxis = dayAxis(at, DAYS * DAY);
  byId("stock-section").hidden = false;
  byId("stock-filter").textContent = only;
  stockTable.show(DATA.stocks.filter(isShown));
}

function stockRow({ depot, item, held, moves }) {
  const { start, end } = stockAxis;
  const steps = [{ time: 0, level: held, by: 0 }];
  for (const [time, by] of moves) steps.push({ time, level: steps.at(-1).level + by, by });
  const before = steps.findLast(({ time, by }) => time < start || !by);
  const within = steps.filter(({ time, by }) => by && time >= start && time < end);
  const highest = most(steps.map(({ level }) => level));
  const bars = [{ ...before, time: start }, ...within].map(({ time, level }, at) => {
    const title = `${amountText(level, item)} from ${timeText(time)}`;
    const bar = element("span", { className: "level", title });
    bar.style.top = `${100 - (100 * level) / highest}%`;
    return during(bar, time, within[at]?.time ?? end, start, end);
  });
  const [come, gone] = [1, -1].map((sign) => sum(within.map(({ by }) => Math.max(0, sign * by))));
  const figures = [before.level, come, gone, before.level + come - gone];
  const goods = small([ITEMS[item], unitOf(item)].filter(Boolean).join(", "));
  const name = element("span", {}, label(DEPOTS[depot]), " ", goods);
  return [name, ...figures.map((parts) => decimal(inUnits(parts, item))), bars];
}
