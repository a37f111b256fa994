// Starting the page, and keeping it in step with the reader, the window and the printer.

// During a drag the chart follows at once, and the slower parts wait for a pause this long.
const PAUSE_MS = 80;
const HAS_CHOICE = ROWS.length > 1;

/** `action`, once the calls have paused. */
function afterPause(action) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, PAUSE_MS);
  };
}

function showSlowerParts() {
  if (REFERENCE) drawReference();
  return showPlan();
}

function redraw() {
  if (HAS_CHOICE) drawParallel();
  if (REFERENCE) drawReference();
  if (TRIPS.length) drawProgress();
  drawFiltered();
}

function setPrinting(printing) {
  medium.printing = printing;
  for (const pager of Pager.all) pager.draw();
  redraw();
}

function setUpChoosing() {
  setUpParallel();
  setUpControls();
  choice.listeners.push(showControls, showRanking, drawParallel);
}

/** With nothing to choose, the plan comes straight after its figures. */
function setUpSolePlan() {
  document.body.classList.add("sole");
  byId("bar").hidden = byId("choose").hidden = true;
  byId(IS_SCHEDULE ? "situation" : "figures").after(byId("plan"));
  byId("plan").append(byId("score-section"));
}

async function start() {
  document.querySelector("main").hidden = false;
  showSituation();
  setUpPlan();
  choice.listeners.push(showFigures, showCommands);
  if (HAS_CHOICE) setUpChoosing();
  else setUpSolePlan();
  choice.rank();
  if (TRIPS.length) setUpVehicles();
  if (TRIPS.length) setUpProgress();
  restoreChoice();
  if (REFERENCE) setUpReference();
  await showPlan();
  keepChoice();

  const showLater = afterPause(showSlowerParts);
  choice.listeners.push(() => {
    // The button must never save one plan while the page names another.
    if (choice.selected !== shown.row) byId("download").disabled = true;
    if (choice.isPinned) showSlowerParts();
    else showLater();
  });
  let width = innerWidth;
  const fitWindow = () => {
    // A phone's address bar changes the height at every scroll.
    if (width !== innerWidth && !medium.printing) redraw();
    width = innerWidth;
  };
  addEventListener("resize", afterPause(fitWindow));
  addEventListener("beforeprint", () => setPrinting(true));
  addEventListener("afterprint", () => setPrinting(false));
  byId("starting").remove();
}

start();
