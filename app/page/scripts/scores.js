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
  if (gap === null) return "";
  const optimized = OBJECTIVES.filter((objective) => objective.optimized).map(({ name }) => name);
  const names = optimized.filter((name) => name !== "panic").join(", ");
  // Rounded up, since it is a limit.
  const percent = (Math.ceil(Math.max(gap, 0) * 1000) / 10).toFixed(1);
  return (
    `Proven: no possible plan beats this one by more than ${percent}% of range ` +
    `in all of ${names} at once.` +
    (optimized.includes("panic") ? " A plan that pays for low panic shows a larger figure." : "")
  );
}
