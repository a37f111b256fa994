// Tables that show a page of their rows at a time.

// Some 45 sheets of paper. Longer lists are for the CSV file.
const MOST_PRINTED_ROWS = 2000;

/** `columns` are {title, className}, and each row is a list of texts or elements. */
function table(columns, rows) {
  const heads = columns.map(({ title, className = "" }) =>
    element("th", { scope: "col", className }, title),
  );
  const body = rows.map((cells) =>
    element(
      "tr",
      {},
      ...cells.map((cell, at) =>
        cell instanceof HTMLTableCellElement
          ? cell
          : element("td", { className: columns[at].className ?? "" }, cell),
      ),
    ),
  );
  const grid = element(
    "table",
    {},
    element("thead", {}, element("tr", {}, ...heads)),
    element("tbody", {}, ...body),
  );
  return element("div", { className: "scroller" }, grid);
}

const numeric = (title, more = "") => ({ title, className: `number ${more}` });

/** Pages through rows in `host`. `render` turns some of the rows into elements. */
class Pager {
  static all = [];

  constructor(host, pageSize, render) {
    Object.assign(this, { host, pageSize, render, rows: [], page: 0 });
    const turn = (text, step) =>
      element("button", { type: "button", onclick: () => this.turn(step) }, text);
    this.back = turn("Previous", -1);
    this.next = turn("Next", 1);
    this.place = element("span");
    this.content = element("div");
    this.buttons = element("div", { className: "pager" }, this.back, this.place, this.next);
    host.append(this.content, this.buttons);
    Pager.all.push(this);
  }

  show(rows, page = 0) {
    Object.assign(this, { rows, page });
    this.draw();
  }

  turn(step) {
    this.show(this.rows, this.page + step);
    // A button that has just been disabled would drop the keyboard's place.
    if (step > 0 && this.next.disabled) this.back.focus();
    if (step < 0 && this.back.disabled) this.next.focus();
  }

  draw() {
    const count = this.rows.length;
    const first = medium.printing ? 0 : this.page * this.pageSize;
    const end = Math.min(count, medium.printing ? MOST_PRINTED_ROWS : first + this.pageSize);
    const scrolled = this.content.firstChild?.scrollLeft ?? 0;
    this.content.replaceChildren(
      ...(count ? [this.render(this.rows.slice(first, end))].flat() : []),
    );
    if (scrolled && count) this.content.firstChild.scrollLeft = scrolled;
    if (medium.printing && end < count) {
      const text = `Only the first ${whole(end)} of ${whole(count)} rows are printed.`;
      this.content.prepend(element("p", { className: "notice" }, text));
    }
    this.place.textContent = `Rows ${whole(first + 1)} to ${whole(end)} of ${whole(count)}`;
    this.back.disabled = first === 0;
    this.next.disabled = end === count;
    this.buttons.hidden = end - first === count;
  }
}
