// Starting the page, and keeping it in step with the reader, the window and the printer.

// During a drag the chart follows at once, and the slower parts wait for a pause this long.
const PAUSE_MS = 80;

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
  drawParallel();
  if (REFERENCE) drawReference();
  drawFlows(filteredShipments().rows);
}

function setPrinting(printing) {
  medium.printing = printing;
  for (const pager of Pager.all) pager.draw();
  redraw();
}

async function start() {
  document.querySelector("main").hidden = false;
  showSituation();
  setUpParallel();
  setUpControls();
  setUpRanking();
  setUpPlan();
  choice.listeners.push(showControls, showRanking, drawParallel);
  choice.rank();
  if (REFERENCE) setUpReference();
  await showPlan();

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
