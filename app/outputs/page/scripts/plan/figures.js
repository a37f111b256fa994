// The selected plan in figures that a planner can read, at the head of the page.

const SO_FAR = DATA.numbers.length > 1 ? "these are the best plans" : "this is the best plan";
const CUT_SHORT = {
  time_limit: `The search stopped at its time limit; ${SO_FAR} so far.`,
  interrupted: `The search was interrupted; ${SO_FAR} so far.`,
  solver_failure: `The solver failed on part of the work; ${SO_FAR} so far.`,
};

const tile = (value, name, detail = "") =>
  element(
    "div",
    { className: "tile" },
    element("dt", {}, name),
    element("dd", {}, value),
    element("dd", { className: "quiet" }, detail),
  );

function planTitle(row) {
  if (IS_DISPATCH) return "The plan to drive";
  const isBalanced = row === BALANCED && ROWS.length > 1;
  return `Plan ${DATA.numbers[row]}${isBalanced ? ", the most balanced" : ""}`;
}

function figureTiles(figures) {
  const known = (value, show) => (value === null ? "–" : show(value));
  const share = (value) => known(value, (met) => percent(met, 1));
  const noLoads = `the ${DATA.formatVersion === 1 ? "version 1 result" : "scenario"} holds no loads`;
  const tours = DATA.timetable?.figures.tours;
  const trips = tours
    ? `${whole(tours)} with several stops`
    : figures.trips === null
      ? "some goods fit no vehicle"
      : DATA.hasVehicles
        ? "each to one site"
        : "one on each lane, with no vehicles given";
  return [
    tile(share(figures.share_met), "Need met", DATA.received ? "with what came before" : "overall"),
    tile(share(figures.least_share_met), "Least served", label(figures.least_served_site ?? "")),
    tile(
      known(figures.tonnes, scoreText),
      "Tonnes",
      DATA.hasLoads ? "or your unit of load" : noLoads,
    ),
    tile(whole(figures.lanes), "Lanes", "from a depot to a site"),
    tile(known(DATA.timetable?.trips.length ?? figures.trips, whole), "Trips", trips),
    tile(known(figures.haulage, scoreText), "Haulage", DATA.haulageMeaning),
  ];
}

function showFigures() {
  const row = choice.selected;
  const figures = DATA.figures[row];
  const warnings = DATA.faults[row] ? ["This plan breaks a constraint."] : [...figures.cautions];
  if (Object.hasOwn(CUT_SHORT, DATA.stopReason)) warnings.push(CUT_SHORT[DATA.stopReason]);
  const below = () => byId("situation").getBoundingClientRect().top;
  const before = below();
  byId("figures-title").textContent = planTitle(row);
  byId("tiles").replaceChildren(...figureTiles(figures));
  byId("cautions").replaceChildren(
    ...warnings.map((text) => element("p", { className: "notice" }, text)),
  );
  // Cautions come and go with the plan, and must not move the chart under the reader's finger.
  if (scrollY) scrollBy(0, below() - before);
}
