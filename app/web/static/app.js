// The pages work without this. It keeps what was typed when a form is refused, and shows progress.

const GONE = "aidfront does not answer. Start it again, and open its new link. Your work is kept.";
const POLL_MS = 400;

function complain(form, text) {
  document.querySelector("[role=alert]")?.remove();
  const alert = Object.assign(document.createElement("p"), { className: "fault", textContent: text });
  alert.setAttribute("role", "alert");
  (form.querySelector(".actions") ?? form).append(alert);
  alert.scrollIntoView({ block: "nearest" });
}

addEventListener("submit", async (event) => {
  const form = event.target;
  if (form.method === "get") return;
  event.preventDefault();
  if (form.hasAttribute("aria-busy")) return;
  form.setAttribute("aria-busy", "true");
  try {
    const data = new FormData(form, event.submitter);
    const body = form.enctype.startsWith("multipart") ? data : new URLSearchParams(data);
    const answer = await fetch(form.action, { method: "POST", body });
    if (answer.ok) return location.assign(answer.url);
    const text = await answer.text();
    const problem = new DOMParser().parseFromString(text, "text/html").getElementById("problem");
    complain(form, problem?.textContent ?? text);
  } catch {
    complain(form, GONE);
  }
  form.removeAttribute("aria-busy");
  // Or choosing the same file again would not count as a change.
  if (form.matches(".drop")) form.reset();
});

for (const input of document.querySelectorAll(".drop [type=file]")) {
  const { form, dataset } = input;
  input.onchange = () => {
    const bytes = [...input.files].reduce((sum, file) => sum + file.size, 0);
    if (bytes > dataset.bytes || input.files.length > dataset.files) complain(form, dataset.limit);
    else if (input.files.length) form.requestSubmit();
  };
  // Anywhere in the window, since a file that missed the box would open in place of the page.
  for (const kind of ["dragover", "dragleave", "drop"]) {
    addEventListener(kind, (event) => {
      event.preventDefault();
      form.classList.toggle("over", kind === "dragover");
      if (kind !== "drop") return;
      input.files = event.dataTransfer.files;
      input.onchange();
    });
  }
}

addEventListener("click", ({ target }) => {
  if (target.matches("[data-print]")) print();
  if (!target.matches("[data-mark]")) return;
  for (const it of target.parentElement.querySelectorAll("select")) it.value ||= target.dataset.mark;
});

// A page that the Back button brings from memory may be outdated, and its form still busy.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());

async function follow(card) {
  try {
    const { state, share, words } = await (await fetch(card.dataset.poll)).json();
    if (state !== "running") return location.reload();
    const bar = card.querySelector("progress");
    if (share === null) bar.removeAttribute("value");
    else bar.value = share;
    card.querySelector(".doing").textContent = share ? `${Math.floor(100 * share)}%: ${words}` : words;
    setTimeout(follow, POLL_MS, card);
  } catch {
    complain(card, GONE);
  }
}
document.querySelectorAll("[data-poll]").forEach(follow);
