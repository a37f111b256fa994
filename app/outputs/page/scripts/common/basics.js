// The data, and small helpers for numbers and elements.

const byId = (id) => document.getElementById(id);
const DATA = JSON.parse(byId("data").textContent);
const { depot: DEPOTS, site: SITES, item: ITEMS } = DATA.labels;
// A stop's `place` counts through the sites, and then the depots, which are hubs.
const PLACES = [...SITES, ...DEPOTS.map((name) => `${name} (hub)`)];
const NAMES = { ...DATA.labels, site: PLACES };
const OBJECTIVES = DATA.objectives;
const optimisedNote = (name) => (DATA.optimized.includes(name) ? "" : " (not optimised)");
const IS_SCHEDULE = DATA.method === "schedule";
const IS_DISPATCH = IS_SCHEDULE || (DATA.method === "dispatch" && DATA.numbers.length === 1);
const MOST_LABELS_LISTED = 12;

// The letters of scripts that run from right to left, and the marks that make any text do so.
const RIGHT_TO_LEFT =
  /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\u200f\u202b\u202e\u2067\u{10800}-\u{10fff}\u{1e800}-\u{1efff}]/u;
const REVERSING_NAMES = (() => {
  const vehicles = DATA.trips.map(({ vehicle }) => vehicle);
  const objectives = OBJECTIVES.map(({ name }) => name);
  const names = new Set([DEPOTS, SITES, ITEMS, DATA.units ?? [], vehicles, objectives].flat());
  const patterns = [...names]
    .filter((name) => RIGHT_TO_LEFT.test(name))
    .sort((a, b) => b.length - a.length)
    .map((name) => name.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
  return new RegExp(patterns.join("|") || "(?!)", "g");
})();

/** A sentence in which no Arabic or Hebrew name can draw the figures beside it into its own order. */
const isolated = (text) =>
  text.replace(REVERSING_NAMES, (name) => (name === text ? name : `\u2068${name}\u2069`));
const isolatedChild = (child) => (typeof child === "string" ? isolated(child) : child);

/** An element. Strings among the children become text, never markup. */
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  if (made.title) made.title = isolated(made.title);
  made.append(...(tag === "bdi" ? children : children.map(isolatedChild)));
  return made;
}

/** A user's label. It cannot reorder the text around it, and `SafeDeliveryKits` can wrap. */
function label(text) {
  const words = text.split(/(?<=[a-z])(?=[A-Z(])/);
  return element("bdi", {}, ...words.flatMap((word) => [element("wbr"), word]).slice(1));
}

const button = (properties, ...text) =>
  element("button", { type: "button", ...properties }, ...text);
const small = (...text) => element("small", {}, ...text);
const paragraph = (text, className = "") => element("p", { className }, text);

const indices = (count) => Array.from({ length: count }, (_, index) => index);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);

/** The values by key, in the order in which the keys first come. */
function grouped(values, keyOf) {
  const groups = new Map();
  for (const value of values) {
    const key = keyOf(value);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(value);
  }
  return [...groups.values()];
}

const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 }).format;
const decimal = new Intl.NumberFormat("en", { maximumFractionDigits: 3 }).format;
const fiveDigits = new Intl.NumberFormat("en", { maximumSignificantDigits: 5 }).format;
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;

/** The first of some labels, between commas, and how many more there are. */
function someLabels(texts) {
  const named = texts.slice(0, MOST_LABELS_LISTED).flatMap((text) => [", ", label(text)]);
  const rest = texts.length - MOST_LABELS_LISTED;
  return [...named.slice(1), rest > 0 ? ` and ${whole(rest)} more` : ""];
}

/** A score with the digits that the terminal gives it. */
function scoreText(value) {
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-4)) return value.toExponential(4);
  return size >= 1e4 ? whole(value) : fiveDigits(value);
}

/** The largest of 1, 2, 5, 10 and so on, or of their tenths, that is not above `limit`. */
function roundNumberBelow(limit) {
  const power = 10 ** Math.floor(Math.log10(limit));
  return power * ([5, 2].find((digit) => digit * power <= limit) ?? 1);
}

/** A bar of this share, as wide as its cell allows. */
function meter(share, text) {
  const fill = element("i");
  fill.style.width = `${100 * share}%`;
  return element("span", { className: "meter" }, element("b", {}, fill), element("span", {}, text));
}

function fillSelect(select, entries) {
  select.replaceChildren();
  for (const [value, text] of entries) select.append(new Option(text, value));
}

/** While this is set, tables show all their rows and charts take the width of paper. */
const medium = { printing: false };
