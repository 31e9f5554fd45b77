// Save each field, one request at a time, and say so beside it. A request says what the page last
// saw in that field, and the server refuses it if the field has changed since. Typing never waits
// for a reply, and no reply moves the cursor, so the same keys give the same marks at any speed.
const typing = new Set(); // The fields with an edit that is not in the queue yet.
const latest = new Map(); // Each field in the queue, with the last of its requests.
const complaints = new Map(); // Each field that could not be saved, with what to show.
const unanswered = new Map(); // Each field with a value that the server may or may not have.
let queue = Promise.resolve();

function element(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

function button(label, action) {
  return element("button", { textContent: label, onclick: action });
}

// Only a click settles a conflict, so that nobody types or presses Enter past one.
function conflict(field, theirs) {
  const settle = (value) => {
    field.dataset.seen = theirs;
    field.value = value;
    save(field);
  };
  const what = field.name === "points" ? "these points" : "this comment";
  const change = theirs ? `changed ${what} to “${theirs}”` : `removed ${what}`;
  return [
    `Not saved. Another tab or marker has ${change}. `,
    button("Keep theirs", () => settle(theirs)),
    " ",
    button("Use mine", () => settle(field.value)),
  ];
}

function complaint(field, reply) {
  if (reply.status === 409) return conflict(field, reply.message);
  if (reply.status) return [`Not saved. ${reply.message} `];
  return [`Not saved. ${reply.message} `, button("Try again", () => save(field))];
}

// The marker may be far down the page when a reply comes, so a corner lists what is not saved.
function listComplaints() {
  const sections = new Set([...complaints.keys()].map((field) => field.closest("section")));
  const list = document.querySelector("#unsaved");
  list.hidden = !sections.size;
  list.replaceChildren("Not saved:");
  for (const section of sections) {
    const textContent = section.getAttribute("aria-label");
    list.append(" ", element("a", { href: `#${section.id}`, textContent }));
  }
}

// What a section says: its complaints, or else what it waits for, or else the server's message.
function show(section, message) {
  const fields = [...section.querySelectorAll("input, textarea")];
  const nodes = fields.flatMap((field) => complaints.get(field) ?? []);
  const output = section.querySelector("output");
  output.className = "";
  if (nodes.length) {
    output.replaceChildren(...nodes);
    output.className = "bad";
  } else if (typing.has(section.querySelector("input"))) {
    output.textContent = "Press Enter to save.";
  } else if (fields.some((field) => typing.has(field) || latest.has(field))) {
    output.textContent = "Saving…";
  } else {
    output.textContent = message;
    output.className = message === "Saved" ? "good" : "bad";
  }
  listComplaints();
}

// The status is 0 if no reply came.
async function post(action, control, details) {
  const run = control.closest("[data-run]").dataset;
  const place = { ...run, ...control.closest("section").dataset, ...control.dataset };
  try {
    const body = JSON.stringify({ ...place, ...details });
    const response = await fetch(action, { method: "POST", body });
    return { status: response.status, message: await response.text() };
  } catch {
    return { status: 0, message: "Is `python run.py mark` still running?" };
  }
}

async function store(field, value) {
  const reply = await post("save", field, { field: field.name, value });
  if (reply.status === 200) field.dataset.seen = value;
  if (reply.status) unanswered.delete(field);
  else if (!unanswered.has(field)) unanswered.set(field, value);
  return reply;
}

async function send(field, request) {
  // A value whose reply was lost goes first, or it would be taken for another marker's.
  if (unanswered.has(field)) await store(field, unanswered.get(field));
  const reply = await store(field, request.value);
  const section = field.closest("section");
  if (reply.status === 200 && field.name === "points") section.querySelector(".stale")?.remove();
  if (latest.get(field) !== request) return;
  latest.delete(field);
  if (reply.status !== 200 && !typing.has(field)) complaints.set(field, complaint(field, reply));
  show(section, reply.message);
  if (complaints.has(field) && document.activeElement === field) {
    section.querySelector("output").scrollIntoView({ block: "nearest" });
  }
}

function save(field) {
  const request = { value: field.value };
  typing.delete(field);
  complaints.delete(field);
  latest.set(field, request);
  show(field.closest("section"));
  queue = queue.then(() => send(field, request));
}

// The server decides, and says what is wrong. This only tells at once whether to move on.
function plausible(field) {
  const points = Number(field.value.normalize("NFKC").replace(",", "."));
  return points >= 0 && points <= Number(field.closest("main").dataset.most);
}

const scores = [...document.querySelectorAll("main input")];
for (const field of document.querySelectorAll("main :is(input, textarea)")) {
  const finish = () => typing.has(field) && save(field);
  let timer;
  field.addEventListener("input", () => {
    typing.add(field);
    complaints.delete(field);
    show(field.closest("section"));
    clearTimeout(timer);
    // Points wait for the whole entry: the 1 of a refused 15 must not become the mark.
    if (field.name === "comment") timer = setTimeout(finish, 1000);
  });
  field.addEventListener("blur", finish);
}

for (const [k, field] of scores.entries()) {
  field.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.repeat || event.isComposing) return;
    save(field);
    const next = plausible(field) ? scores[k + 1] : field;
    if (next !== field) next?.closest("section").scrollIntoView();
    next?.focus();
    next?.select();
  });
}

for (const accept of document.querySelectorAll(".automatic")) {
  accept.addEventListener("click", () => {
    const field = accept.closest("section").querySelector("input");
    field.value = "";
    save(field);
  });
}

for (const release of document.querySelectorAll(".release")) {
  release.addEventListener("click", async () => {
    release.disabled = true;
    const { status, message } = await post("release", release, {});
    if (message === "Saved") return location.reload();
    const output = release.closest("section").querySelector("output");
    output.textContent = status === 200 ? message : `Not released. ${message}`;
    output.className = "bad";
  });
}

// A link to another page first lets the queue finish.
for (const link of document.querySelectorAll("nav a")) {
  link.addEventListener("click", async (event) => {
    if (!latest.size || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    await queue;
    if (!complaints.size) location.assign(link.href);
  });
}

addEventListener("beforeunload", (event) => {
  if (typing.size || latest.size || complaints.size) event.preventDefault();
});
// The Back button may bring back a page as it was left, with its old counts and marks.
addEventListener("pageshow", (event) => event.persisted && location.reload());
