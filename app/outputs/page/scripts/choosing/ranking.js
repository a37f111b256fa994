// The table of the plans within the limits, best first.

const ranking = new Pager(byId("ranking"), 5, (rows) => {
  const scores = OBJECTIVES.map(({ name }) => numeric(label(name)));
  const columns = [{ title: "Plan" }, numeric("Least served"), numeric("Lanes"), ...scores];
  const planButton = (row) => {
    const [ariaPressed, onclick] = [String(row === choice.selected), () => choice.select(row)];
    return button({ value: row, ariaPressed, onclick }, `Plan ${DATA.numbers[row]}`);
  };
  const cells = (row) => [
    planButton(row),
    percent(DATA.figures[row].least_share_met ?? 1, 1),
    whole(DATA.figures[row].lanes),
    ...DATA.scores[row].map(scoreText),
  ];
  return table(columns, rows.map(cells));
});

function showRanking() {
  const order = choice.hasWeights ? "best for your priorities first" : "most balanced first";
  byId("ranking-title").textContent = choice.ranked.length
    ? `Plans${choice.hasLimits ? " within your limits" : ""}, ${order}`
    : `No plan meets these limits. ${wayOut()}`;
  if (ranking.rows !== choice.ranked) ranking.show(choice.ranked);
  for (const button of ranking.content.querySelectorAll("button")) {
    button.ariaPressed = String(Number(button.value) === choice.selected);
  }
}

/** The limits that alone stand in the way, each with the nearest score that a plan has. */
function wayOut() {
  const advice = OBJECTIVES.flatMap(({ name }, column) => {
    const { low, high } = choice.limits[column];
    const miss = (score) => Math.max(low - score, score - high);
    const scores = ROWS.filter((row) =>
      OBJECTIVES.every((_, other) => other === column || choice.meets(row, other)),
    ).map((row) => DATA.scores[row][column]);
    if (!scores.length) return [];
    const nearest = scores.reduce((a, b) => (miss(b) < miss(a) ? b : a));
    return [`${name} ${scoreText(nearest)}`];
  });
  return advice.length ? `The nearest has ${advice.join(", or ")}.` : "Loosen more than one.";
}
