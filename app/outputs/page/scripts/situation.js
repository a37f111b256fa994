// What no choice of plan can change: the situation, the summary's sections and the verdict.

const FAIRNESS = {
  amount: "Fairness compares the amounts that sites lack.",
  share: "Fairness compares the shares of their need that sites lack.",
};
// A date would wrap four times in the size of a figure.
const LONGEST_LARGE = 11;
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
  byId("run").textContent = DATA.run;
  if (DATA.run || DATA.file) document.title += `: ${DATA.run || DATA.file}`;
  // For the foot of each printed page. Every letter is escaped, so that none can end the string.
  const letters = [...DATA.run].map((letter) => `\\${letter.codePointAt(0).toString(16)} `);
  document.documentElement.style.setProperty("--run", `"${letters.join("")}"`);
  byId("footer").textContent =
    `Made ${DATA.file ? `from ${DATA.file} ` : ""}by aidfront ${DATA.version}.`;
  showSections();
  showVerdict();
  if (IS_SCHEDULE) return document.body.classList.add("schedule");
  showShortages();
  showUnreachable();
}

const tile = ([name, value, detail]) =>
  element(
    "div",
    { className: "tile" },
    element("dt", {}, name),
    element("dd", { className: value?.length > LONGEST_LARGE ? "long" : "" }, value ?? "–"),
    element("dd", { className: "quiet" }, detail),
  );

/** Each goes to its place in the markup, or else below the verdict. */
function showSections() {
  for (const [name, { lead, figures, table: cells, notes }] of Object.entries(DATA.sections)) {
    if (["figures", "scores", "saved"].includes(name)) continue;
    const box = byId(`section-${name}`) ?? byId("verdict").appendChild(element("div"));
    // Where there are trips, the rows over time have all that these two list.
    const isListed = !(DATA.trips.length && ["timetable", "sites"].includes(name));
    const sentence = paragraph(lead, name === "proof" ? "verdict" : "");
    if (isListed) box.append(lead.endsWith(":") ? element("h3", {}, lead.slice(0, -1)) : sentence);
    if (figures.length) box.append(element("dl", { className: "tiles" }, ...figures.map(tile)));
    if (isListed && cells) new Pager(box, 15, summaryTable.bind(null, cells[0])).show(cells[1]);
    box.append(...notes.map((note) => paragraph(note)));
  }
}

/** Its first column names the row. A column of need met gets bars. */
function summaryTable(header, rows) {
  const isMet = (at) => /need met|rations/.test(header[at]);
  const cell = (text, at) => (isMet(at) ? meter(parseFloat(text) / 100 || 0, text) : text);
  const columns = header.map((title, at) => (at && !isMet(at) ? numeric(title) : { title }));
  return table(columns, rows.map((row) => row.map(cell)));
}

function showShortages() {
  const short = DATA.shortages;
  byId("shortage-note").textContent = short.length
    ? `Short in every plan: ${whole(short.length)} of ${counted(ITEMS.length, "item")}.`
    : "Nothing. Every need can be met in full.";
  const stranded = short.filter((row) => row.deliverable < row.held).length;
  const ruled = DATA.hasRules ? ", or the rules hold it back" : "";
  const why = ` For ${whole(stranded)} of them, some stock cannot reach the sites that lack it${ruled}.`;
  if (stranded) byId("shortage-note").append(why);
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
  const columns = [{ title: "Site" }, { title: "Cannot get" }];
  const cells = (row) => [label(row.site), lacks(row)];
  new Pager(byId("unreachable"), 5, (rows) => table(columns, rows.map(cells))).show(sites);
}

function showVerdict() {
  const add = (className, text) => byId("verdict").append(paragraph(text, className));
  const broken = DATA.faults.filter(Boolean).length;
  if (broken) {
    add("notice", `A constraint is broken by ${counted(broken, "plan")}, not to be sent out.`);
  }
  if (DATA.numbers.length === 1) {
    byId("verdict-title").textContent = `How good the ${IS_SCHEDULE ? "schedule" : "plan"} is`;
  }
  if (DATA.trips.length && !IS_SCHEDULE)
    add("quiet small", "Nothing is proven of the tours or of the order of trips.");
  const { holds, text, faults = [], notes = [] } = DATA.verdict;
  add(holds ? "verdict" : "", text);
  if (text && !holds) {
    const [result, page] = [resultArgument(), fileArgument(DATA.page, "report.html")];
    add("", "To find out, store the verdict in the result, and write this page again:");
    for (const words of [`validate ${result} -o ${result}`, `report ${result} -o ${page}`]) {
      add("", element("code", {}, `aidfront ${words}`));
    }
  }
  byId("verdict-title").hidden = !byId("verdict").textContent;
  if (faults.length) add("notice", `The check failed: ${faults[0]}.`);
  if (holds && DATA.bounded) add("quiet small", RANGE_MEANING);
  for (const note of notes) if (!DATA.sections.proof?.notes.includes(note)) add("quiet small", note);
}
