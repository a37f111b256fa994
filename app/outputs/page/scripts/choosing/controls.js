// A card for each objective, with its meaning, priority and limit, and the bar that stays in view.

const HIGHEST_PRIORITY = 5;
const cards = [];

function setUpControls() {
  byId("objectives").append(...OBJECTIVES.map(objectiveCard));
  const note = (row) =>
    DATA.faults[row] ? " (breaks a constraint)" : row === BALANCED ? " (balanced)" : "";
  const inOrder = [...ROWS].sort((a, b) => DATA.numbers[a] - DATA.numbers[b]);
  const select = byId("plan-select");
  const entries = inOrder.map((row) => [DATA.numbers[row], `${DATA.numbers[row]}${note(row)}`]);
  fillSelect(select, entries);
  select.onchange = () => choice.select(DATA.numbers.indexOf(Number(select.value)));
  byId("to-plan").onclick = (event) => {
    // The address holds the choice, which a jump to the anchor would replace.
    event.preventDefault();
    byId("plan").scrollIntoView();
  };
  byId("reset").onclick = () => choice.reset();
}

function objectiveCard({ name, meaning }, column) {
  const disabled = !RANGES[column].span;
  const weight = element("input", {
    id: `weight-${name}`,
    type: "range",
    min: 0,
    max: HIGHEST_PRIORITY,
    value: 0,
    disabled,
    ariaLabel: `Priority of ${name}`,
    oninput: () => choice.setWeight(column, weight.valueAsNumber),
  });
  const limit = element("input", {
    id: `limit-${name}`,
    type: "number",
    step: "any",
    placeholder: "no limit",
    disabled,
    ariaLabel: `At most this ${name}`,
    onchange: () => setTypedLimit(column, limit.value ? limit.valueAsNumber : Infinity),
  });
  const score = element("span", { className: "score" });
  const [priority, floor] = [element("b"), element("small")];
  cards.push({ weight, limit, score, priority, floor });
  return element(
    "div",
    { className: "card" },
    element("h3", {}, label(name), score),
    element("p", {}, meaning, element("em", {}, optimisedNote(name))),
    element("label", {}, element("span", {}, "Priority ", priority), weight),
    element("label", {}, element("span", {}, "At most ", floor), limit),
  );
}

/** Scores are shown rounded, so a limit also lets through the plans that are shown as having it. */
function setTypedLimit(column, typed) {
  const isShownSo = (score) => Number(scoreText(score).replaceAll(",", "")) === typed;
  const alike = DATA.scores.map((row) => row[column]).filter(isShownSo);
  choice.setLimit(column, -Infinity, Math.max(typed, most(alike)), typed);
}

function showControls() {
  cards.forEach((card, column) => {
    const { low, typed } = choice.limits[column];
    card.score.textContent = scoreText(DATA.scores[choice.selected][column]);
    card.weight.value = choice.weights[column];
    card.priority.textContent = choice.weights[column] || "none";
    card.limit.value = typed === Infinity ? "" : typed;
    card.floor.textContent = low === -Infinity ? "" : `(from ${scoreText(low)})`;
  });
  byId("plan-select").value = DATA.numbers[choice.selected];
  byId("reset").disabled = !choice.hasWeights && !choice.hasLimits && choice.selected === BALANCED;
  const count = byId("match-count");
  count.textContent = choice.hasLimits
    ? `${whole(choice.ranked.length)} of ${whole(ROWS.length)} within limits`
    : `of ${counted(ROWS.length, "plan")}`;
  count.classList.toggle("alarm", !choice.ranked.length);
}
