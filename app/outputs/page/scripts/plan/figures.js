// The selected plan in figures that a planner can read, at the head of the page.

function planTitle(row) {
  if (IS_SCHEDULE) return DATA.sections.figures.lead.slice(0, -1);
  if (IS_DISPATCH) return "The plan to drive";
  const isBalanced = row === BALANCED && ROWS.length > 1;
  return `Plan ${DATA.numbers[row]}${isBalanced ? ", the most balanced" : ""}`;
}

function showFigures() {
  const row = choice.selected;
  const { figures, notes, rules = [] } = DATA.sections.figures ?? DATA.figures[row];
  const warnings = DATA.faults[row] ? ["This plan breaks a constraint."] : notes;
  const below = () => byId("situation").getBoundingClientRect().top;
  const before = below();
  byId("figures-title").textContent = planTitle(row);
  byId("tiles").replaceChildren(...figures.map(tile));
  byId("cautions").replaceChildren(...warnings.map((text) => paragraph(text, "notice")));
  byId("cautions").append(...rules.map((text) => paragraph(text)));
  // Cautions come and go with the plan, and must not move the chart under the reader's finger.
  if (scrollY) scrollBy(0, below() - before);
}
