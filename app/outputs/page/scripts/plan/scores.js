// What the selected plan gives up.

function showScores(row) {
  byId("scores").replaceChildren(ROWS.length > 1 ? comparedScores(row) : soleScores());
  byId("gap").textContent = gapText(DATA.gaps?.[row] ?? null);
}

function soleScores() {
  const aims = DATA.aim ? [numeric("Aim")] : [];
  const meanings = { title: "Meaning", className: "wide-only" };
  return table(
    [{ title: "Objective" }, numeric("This plan"), ...aims, meanings],
    OBJECTIVES.map(({ name, meaning }, column) => [
      label(name),
      scoreText(DATA.scores[0][column]),
      ...aims.map(() => scoreText(DATA.aim[column])),
      meaning + optimisedNote(name),
    ]),
  );
}

function comparedScores(row) {
  const columns = [
    { title: "Objective" },
    numeric("This plan"),
    numeric("Best plan here", "wide-only"),
    numeric("Gives up", "wide-only"),
    { title: "From best (0%) to worst" },
  ];
  const cells = OBJECTIVES.map(({ name }, column) => {
    const [score, share] = [DATA.scores[row][column], SHARES[row][column]];
    const { best } = RANGES[column];
    const isBest = noWorse(score, best);
    return [
      label(name),
      scoreText(score),
      scoreText(best),
      isBest ? "nothing" : scoreText(score - best),
      meter(share, isBest ? "best" : share < 0.01 ? "<1%" : `${Math.round(100 * share)}%`),
    ];
  });
  return table(columns, cells);
}

function gapText(gap) {
  if (gap === null || !DATA.bounded) return "";
  // Rounded up, since it is a limit.
  const limit = (Math.max(1, Math.ceil(gap * 1000)) / 10).toFixed(1);
  const scope = DATA.bounded.includes(",") ? `all of ${DATA.bounded} at once` : DATA.bounded;
  const weighsPanic = DATA.optimized.includes("panic");
  return (
    `Proven: no possible plan beats this one by more than ${limit}% of range in ${scope}.` +
    (weighsPanic ? " A plan that pays for low panic shows a larger figure." : "")
  );
}
