// What the selected plan gives up.

function showScores(row) {
  const columns = [
    { title: "Objective" },
    numeric("This plan"),
    numeric("Best plan here", "wide-only"),
    numeric("Gives up", "wide-only"),
    { title: "From best (0%) to worst" },
  ];
  const cells = OBJECTIVES.map(({ name }, column) => {
    const [score, { best }, share] = [DATA.scores[row][column], RANGES[column], SHARES[row][column]];
    const isBest = noWorse(score, best);
    return [
      name,
      scoreText(score),
      scoreText(best),
      isBest ? "nothing" : scoreText(score - best),
      meter(share, isBest ? "best" : share < 0.01 ? "<1%" : `${Math.round(100 * share)}%`),
    ];
  });
  byId("scores").replaceChildren(table(columns, cells));
  byId("gap").textContent = gapText(DATA.gaps?.[row] ?? null);
}

function gapText(gap) {
  if (gap === null || !DATA.bounded) return "";
  // Rounded up, since it is a limit.
  const percent = (Math.max(1, Math.ceil(gap * 1000)) / 10).toFixed(1);
  const scope = DATA.bounded.includes(",") ? `all of ${DATA.bounded} at once` : DATA.bounded;
  const weighsPanic = OBJECTIVES.some(({ name, optimized }) => optimized && name === "panic");
  return (
    `Proven: no possible plan beats this one by more than ${percent}% of range in ${scope}.` +
    (weighsPanic ? " A plan that pays for low panic shows a larger figure." : "")
  );
}
