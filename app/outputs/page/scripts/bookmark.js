// The reader's choice and filters, kept in the address so that a reload or a bookmark has them.

// A page that was written anew for another result must not take up this one's choice.
const PAGE_KEY = [DATA.run, ROWS.length, sum(DATA.scores[0])].join();

function currentChoice() {
  return JSON.stringify({
    of: PAGE_KEY,
    row: choice.isPinned ? choice.selected : null,
    weights: choice.weights,
    limits: choice.limits.map(({ low, high, typed }) => [low, high, typed]),
    selects: Object.values(filters).map(({ value }) => value),
  });
}

/** Anyone can edit an address, so what does not fit is passed over. */
function restoreChoice() {
  try {
    const kept = decodeURIComponent(location.hash.slice(1));
    const { of, row, weights, limits, selects } = JSON.parse(kept);
    if (of !== PAGE_KEY) return;
    const figure = (value, none) => (Number.isFinite(value) ? value : none);
    OBJECTIVES.forEach((_, at) => {
      const [low, high, typed] = limits[at];
      choice.weights[at] = Math.max(0, figure(weights[at], 0));
      choice.setLimit(at, figure(low, -Infinity), figure(high, Infinity), figure(typed));
    });
    if (ROWS.includes(row)) choice.select(row);
    Object.values(filters).forEach((select, at) => {
      select.value = selects[at];
      if (select.selectedIndex < 0) select.value = "";
    });
  } catch {
    // There is no choice in it.
  }
}

function keepChoice() {
  let kept = currentChoice();
  const keep = () => {
    if (kept === (kept = currentChoice())) return;
    try {
      history.replaceState(null, "", `#${encodeURIComponent(kept)}`);
    } catch {
      // A page inside a notebook has no address of its own.
    }
  };
  // These end a gesture. Browsers limit how often the address may change, which a drag would pass.
  for (const kind of ["change", "click", "pointerup"]) addEventListener(kind, keep);
}
