// Tables that show a page of their rows at a time.

// Some 45 sheets of paper. Longer lists are for the CSV file.
const MOST_PRINTED_ROWS = 2000;

/** `columns` are {title, className}, and each row is a list of texts or elements. */
function table(columns, rows) {
  const heads = columns.map(({ title, className = "" }) =>
    element("th", { scope: "col", className }, title),
  );
  const inCell = (cell, at) =>
    cell instanceof HTMLTableCellElement
      ? cell
      : element("td", { className: columns[at].className ?? "" }, cell);
  // A button that names its row is a small target, so the whole row stands for it.
  const onclick = ({ target }) => {
    if (!target.closest("button")) target.closest("tr").firstChild.querySelector("button")?.click();
  };
  const body = rows.map((cells) => element("tr", {}, ...cells.map(inCell)));
  const head = element("thead", {}, element("tr", {}, ...heads));
  const grid = element("table", {}, head, element("tbody", { onclick }, ...body));
  return element("div", { className: "scroller" }, grid);
}

const numeric = (title, more = "") => ({ title, className: `number ${more}` });

/** Pages through rows in `host`. `render` turns some of the rows into elements. */
class Pager {
  static all = [];

  constructor(host, pageSize, render) {
    Object.assign(this, { host, pageSize, render, rows: [], page: 0 });
    this.back = button({ onclick: () => this.turn(-1) }, "Previous");
    this.next = button({ onclick: () => this.turn(1) }, "Next");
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
    const parts = count ? this.render(this.rows.slice(first, end)) : [];
    this.content.replaceChildren(...[parts].flat());
    if (scrolled && count) this.content.firstChild.scrollLeft = scrolled;
    if (medium.printing && end < count) {
      const text = `Only the first ${whole(end)} of ${whole(count)} rows are printed.`;
      this.content.prepend(paragraph(text, "notice"));
    }
    this.place.textContent = `Rows ${whole(first + 1)} to ${whole(end)} of ${whole(count)}`;
    this.back.disabled = first === 0;
    this.next.disabled = end === count;
    this.buttons.hidden = end - first === count;
  }
}
