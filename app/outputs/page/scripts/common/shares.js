// Needs and the shares of them that are met. Amounts are whole parts of a unit, by site and item.

// The steps are closest at the foot, where a disaster's stock often leaves every site.
const SHARE_STEPS = [
  { from: 0, text: "under 5%" },
  { from: 0.05, text: "5 to 9%" },
  { from: 0.1, text: "10 to 24%" },
  { from: 0.25, text: "25 to 49%" },
  { from: 0.5, text: "50 to 74%" },
  { from: 0.75, text: "75 to 99%" },
  { from: 1, text: "all" },
];
// A sum of floats can fall this far short of the share that it stands for.
const SHARE_ROUNDING = 1 + 1e-14;

const cellOf = (site, item) => site * ITEMS.length + item;
const receivedBefore = () => Float64Array.from(DATA.received ?? DATA.demand.map(() => 0));

/** What each site holds once these shipments have come. */
function holdings(shipments) {
  const held = receivedBefore();
  for (const { site, item, quantity } of shipments) held[cellOf(site, item)] += quantity;
  return held;
}

/** A site's need that `held` meets, by importance. */
function needMet(held, site) {
  const met = (item) => Math.min(held[cellOf(site, item)], DATA.demand[cellOf(site, item)]);
  return sum(DATA.importance.map((importance, item) => importance * met(item)));
}

const NEEDS = SITES.map((_, site) => needMet(DATA.demand, site));

/** As `share_met` in a result: NaN for a site that needs nothing. */
const shareMet = (held, site) => needMet(held, site) / NEEDS[site];

/** Rounded down, so that only all of it shows 100%, and only nothing shows 0%. */
function percent(share, decimals = 0) {
  const steps = 10 ** decimals;
  const rounded = Math.floor(100 * steps * share * SHARE_ROUNDING) / steps;
  return share > 0 && !rounded ? `<${1 / steps}%` : `${rounded.toFixed(decimals)}%`;
}

/** A site's share, with a decimal where it is small. */
const siteShareText = (share) =>
  Number.isNaN(share) ? "needs nothing" : percent(share, share > 0 && share < 0.1 ? 1 : 0);

function shareClass(share) {
  if (Number.isNaN(share)) return "heat no-need";
  const step = SHARE_STEPS.findLastIndex(({ from }) => share * SHARE_ROUNDING >= from);
  return share > 0 ? `heat heat-${step}` : "heat nothing";
}

const legendKey = (className, text) => element("li", {}, element("i", { className }), text);
for (const legend of document.querySelectorAll(".legend.shares")) {
  const steps = SHARE_STEPS.map(({ text }, step) => legendKey(`heat heat-${step}`, text));
  legend.prepend(legendKey("heat nothing", "nothing"), ...steps);
}

const inUnits = (parts, item) => parts / DATA.parts[item];
const unitOf = (item) => DATA.units?.[item] ?? "";

/** Such as `6.5 tonnes`. */
const amountText = (parts, item) => `${decimal(inUnits(parts, item))} ${unitOf(item)}`.trim();

/** How shipments are sized: in the unit of the one item shown, or else by load. */
function measureOf(item) {
  if (item !== undefined) {
    return { size: (row) => inUnits(row.quantity, item), unit: unitOf(item) || "units" };
  }
  const size = (row) => row.quantity * DATA.load[row.item];
  return { size, unit: DATA.hasLoads ? "tonnes" : "units" };
}
