// What no choice of plan can change.

const FAIRNESS = {
  amount: "Fairness compares the amounts that sites lack.",
  share: "Fairness compares the shares of their need that sites lack.",
};
const RANGE_MEANING =
  "An objective's range runs from its best possible score to its worst when another comes first.";

function showSituation() {
  const [depots, sites, items] = Object.entries(DATA.labels).map(([axis, names]) =>
    counted(names.length, axis),
  );
  const floor = DATA.minShare
    ? ` Each site gets at least ${fiveDigits(100 * DATA.minShare)}% of its proportional part.`
    : "";
  const [plans, method] = IS_DISPATCH
    ? [IS_SCHEDULE ? "A schedule" : "A dispatch", ""]
    : [counted(DATA.numbers.length, "plan"), `, by the ${DATA.method} method`];
  byId("overview").textContent =
    `${plans} for ${depots}, ${sites} and ${items}${method}.` +
    (IS_SCHEDULE ? "" : ` ${FAIRNESS[DATA.fairness]}${floor}`) +
    (DATA.received ? " Shares of need count what sites have received already." : "") +
    (DATA.isExtended ? " The model was extended, by constraints that this page cannot check." : "");
  if (IS_DISPATCH) document.title = document.querySelector("h1").textContent = `Relief ${DATA.method}`;
  byId("run").textContent = DATA.run;
  if (DATA.run || DATA.file) document.title += `: ${DATA.run || DATA.file}`;
  // For the foot of each printed page. Every letter is escaped, so that none can end the string.
  const letters = [...DATA.run].map((letter) => `\\${letter.codePointAt(0).toString(16)} `);
  document.documentElement.style.setProperty("--run", `"${letters.join("")}"`);
  byId("footer").textContent =
    `Made ${DATA.file ? `from ${DATA.file} ` : ""}by aidfront ${DATA.version}.`;
  showShortages();
  showUnreachable();
  showVerdict();
  if (IS_SCHEDULE) showSchedule();
}

/** A schedule's own sections stand in place of what holds for one round. */
function showSchedule() {
  const home = element("section", { id: "schedule" });
  for (const name of ["resumed", "days", "sites", "rations", "depots", "fleet"]) {
    if (!DATA.sections[name]) continue;
    const { lead, figures, table: cells, notes } = DATA.sections[name];
    const box = element("div", { id: `schedule-${name}` });
    home.append(element("h3", {}, lead.replace(/:$/, "")), box);
    if (figures.length) box.append(element("dl", { className: "tiles" }, ...figures.map(tile)));
    const columns = cells?.[0].map((title, at) => (at ? numeric(title) : { title }));
    if (cells) new Pager(box, 15, (rows) => table(columns, rows)).show(cells[1]);
    home.append(...notes.map((note) => element("p", {}, note)));
  }
  byId("situation").before(home);
  byId("situation").replaceChildren(byId("verdict-title"), byId("verdict"));
  byId("situation").setAttribute("aria-labelledby", "verdict-title");
  for (const id of ["score-section", "heat-advice", "download"]) byId(id).hidden = true;
}

function showShortages() {
  const short = DATA.shortages;
  byId("shortage-note").textContent = short.length
    ? `Short in every plan: ${whole(short.length)} of ${counted(ITEMS.length, "item")}.`
    : "Nothing. Every need can be met in full.";
  const stranded = short.filter((row) => row.deliverable < row.held).length;
  if (stranded) {
    byId("shortage-note").append(
      ` For ${whole(stranded)} of them, some stock cannot reach the sites that lack it.`,
    );
  }
  const columns = [
    { title: "Item" },
    numeric(DATA.received ? "Still needed" : "Needed", "wide-only"),
    numeric("Held", "wide-only"),
    numeric("Short by"),
    { title: "Can be met" },
  ];
  const cells = (row) => [
    label(row.unit ? `${row.item} (${row.unit})` : row.item),
    ...[row.needed, row.held, row.short].map(decimal),
    meter(row.share_met, percent(row.share_met)),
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
    return element("span", {}, ...someLabels(items));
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
  if (DATA.numbers.length === 1) byId("verdict-title").textContent = "How good the plan is";
  const { proof, given, moved, notices } = DATA.sections;
  if (proof) add("verdict", proof.lead);
  for (const note of proof?.notes ?? []) add("", note);
  for (const { lead, table: rows, notes } of [given, moved].filter(Boolean)) {
    add("", lead);
    const columns = rows?.[0].map((title, at) => (at ? numeric(title) : { title }));
    if (rows) byId("verdict").append(table(columns, rows[1]));
    for (const note of notes) add("quiet small", note);
  }
  for (const note of notices ? [notices.lead, ...notices.notes] : []) add("quiet small", note);
  if (DATA.trips.length && !IS_SCHEDULE)
    add("quiet small", "Nothing is proven of the tours or of the order of trips.");
  const { holds, text, faults = [], notes = [] } = DATA.verdict;
  add(holds ? "verdict" : "", text);
  if (text && !holds) {
    const [result, page] = [resultArgument(), fileArgument(DATA.page, "report.html")];
    add("", "To find out, store the verdict in the result, and write this page again:");
    for (const words of [`validate ${result} -o ${result}`, `report ${result} -o ${page}`]) {
      byId("verdict").append(element("p", {}, element("code", {}, `aidfront ${words}`)));
    }
  }
  if (faults.length) add("notice", `The check failed: ${faults[0]}.`);
  if (holds && DATA.bounded) add("quiet small", RANGE_MEANING);
  for (const note of notes) if (!proof?.notes.includes(note)) add("quiet small", note);
}
