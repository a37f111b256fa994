// The commands that carry the reader's choice on, ready to paste into a terminal.

const IS_WINDOWS = /^Win/.test(navigator.platform);

/** One argument. Where no form suits every shell, it is for PowerShell on Windows, else for sh. */
function quotedArgument(text) {
  if (/^[\p{L}\p{M}\p{N}_.,=+/-]+$/u.test(text)) return text;
  if (!/["$`\\!%“”„]/.test(text)) return `"${text}"`;
  return `'${IS_WINDOWS ? text.replace(/['‘’‚‛]/g, "$&$&") : text.replaceAll("'", "'\\''")}'`;
}

function fileArgument(name, standIn) {
  // A line break in a pasted name would run half of the command.
  if (!name || /\p{C}/u.test(name)) return standIn;
  return quotedArgument(name.replace(/^[-=]/, "./$&"));
}

const resultArgument = () => fileArgument(DATA.file, "RESULT");

/** The priorities and upper limits as options. No option sets a lower limit. */
function priorityOptions() {
  const option = (flag, values, none) => {
    const pairs = OBJECTIVES.flatMap(({ name }, at) =>
      values[at] === none ? [] : [`${name}=${values[at]}`],
    );
    return pairs.length ? [`${flag} ${quotedArgument(pairs.join())}`] : [];
  };
  const highs = choice.limits.map(({ high }) => high);
  const options = [option("--weights", choice.weights, 0), option("--at-most", highs, Infinity)];
  return options.flat().join(" ");
}

function setUpCommands() {
  for (const code of byId("commands").querySelectorAll("code")) {
    const copy = button({ className: "screen-only" }, "Copy");
    copy.onclick = async () => {
      // Selected too, for a browser that keeps the clipboard from a local file.
      getSelection().selectAllChildren(code);
      await navigator.clipboard?.writeText(code.textContent).then(
        () => (copy.textContent = "Copied"),
        () => (copy.textContent = "Selected"),
      );
      setTimeout(() => (copy.textContent = "Copy"), 2000);
    };
    code.after(copy);
  }
  byId("commands-note").textContent =
    (DATA.file ? "Run them in the result's folder." : "Put the result's file in place of RESULT.") +
    (DATA.isExtended
      ? " The commands do not know the constraints of this extended model: call aidfront.dispatch" +
        " in Python, with the same extend."
      : "");
}

function showCommands() {
  const number = DATA.numbers[choice.selected];
  const [byNumber, byPriorities] = [`--plan ${number}`, priorityOptions()];
  const show = (id, name, options, file) => {
    byId(id).textContent = `aidfront ${name} ${resultArgument()} ${options} -o ${file}.xlsx`;
  };
  show("dispatch-command", "dispatch", `${byNumber} --keep-receipts`, `orders-plan-${number}`);
  show("priorities-command", "dispatch", byPriorities, "orders-priorities");
  show("command", "pick", byNumber, `list-plan-${number}`);
  byId("commands").hidden = IS_DISPATCH || Boolean(DATA.faults[choice.selected]);
  byId("priorities").hidden = !byPriorities;
  // The web app puts its bar on the page, and a link then stands in for the commands.
  const [served, link] = [byId("served"), byId("dispatch-chosen")];
  if (!served) return;
  link.hidden = byId("commands").hidden;
  link.href = `${served.dataset.dispatch}?plan=${number}`;
  link.textContent = `Dispatch plan ${number}`;
  byId("commands").hidden = true;
}
