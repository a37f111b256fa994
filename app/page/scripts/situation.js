// What no choice of plan can change.

const CUT_SHORT = {
  time_limit: "The search stopped at its time limit; these are the best plans so far.",
  interrupted: "The search was interrupted; these are the best plans so far.",
};
const RANGE_MEANING =
  "An objective's range runs from its best possible score to its worst when another comes first.";
const MOST_ITEMS_NAMED = 12;

function showSituation() {
  const [depots, sites, items] = Object.entries(DATA.labels).map(([axis, names]) =>
    counted(names.length, axis),
  );
  const floor = DATA.minShare
    ? ` Each site gets at least ${fiveDigits(100 * DATA.minShare)}% of its proportional part.`
    : "";
  byId("overview").textContent =
    `${counted(DATA.numbers.length, "plan")} for ${depots}, ${sites} and ${items}, ` +
    `by the ${DATA.method} method.${floor}`;
  if (DATA.file) document.title = `Relief plans: ${DATA.file}`;
  byId("footer").textContent =
    `Made ${DATA.file ? `from ${DATA.file} ` : ""}by aidfront ${DATA.version}.`;
  showShortages();
  showUnreachable();
  showVerdict();
}

function showShortages() {
  const short = DATA.shortages;
  byId("shortage-note").textContent = short.length
    ? `Short in every plan: ${whole(short.length)} of ${counted(ITEMS.length, "item")}.`
    : "Nothing. Every need can be met in full.";
  const stranded = short.filter((row) => row.deliverable < row.held).length;
  if (stranded) {
    byId("shortage-note").append(
      ` For ${whole(stranded)} of them, some stock has no route to the sites that lack it.`,
    );
  }
  const columns = [
    { title: "Item" },
    numeric("Needed", "wide-only"),
    numeric("Held", "wide-only"),
    numeric("Short by"),
    { title: "Can be met" },
  ];
  const cells = (row) => [
    label(row.item),
    whole(row.needed),
    whole(row.held),
    whole(row.short),
    meter(row.share_met, percentMet(row.deliverable, row.needed)),
  ];
  new Pager(byId("shortages"), 8, (rows) => table(columns, rows.map(cells))).show(short);
}

function showUnreachable() {
  const sites = DATA.unreachable;
  byId("unreachable-note").textContent = sites.length
    ? `${counted(sites.length, "site")} with no route from a depot that holds what is needed.`
    : "Nobody. Every site can be reached.";
  const lacks = ({ items, cut_off: cutOff }) => {
    if (cutOff) return element("strong", {}, "anything: it is cut off");
    const named = items.slice(0, MOST_ITEMS_NAMED).flatMap((item) => [", ", label(item)]);
    const rest = items.length - MOST_ITEMS_NAMED;
    return element("span", {}, ...named.slice(1), rest > 0 ? ` and ${whole(rest)} more` : "");
  };
  const render = (rows) =>
    table(
      [{ title: "Site" }, { title: "Cannot get" }],
      rows.map((row) => [label(row.site), lacks(row)]),
    );
  new Pager(byId("unreachable"), 5, render).show(sites);
}

function showVerdict() {
  const add = (className, text) => byId("verdict").append(element("p", { className }, text));
  const broken = DATA.faults.filter(Boolean).length;
  if (broken) {
    add("notice", `A constraint is broken by ${counted(broken, "plan")}, not to be sent out.`);
  }
  const { holds, text, faults = [], notes = [] } = DATA.verdict;
  add(holds ? "verdict" : "", text);
  if (faults.length) add("notice", `The check failed: ${faults[0]}.`);
  if (holds && DATA.bounded) add("quiet small", RANGE_MEANING);
  for (const note of notes) add("quiet small", note);
  if (Object.hasOwn(CUT_SHORT, DATA.stopReason)) add("", CUT_SHORT[DATA.stopReason]);
}
