// The chat with Clara. It stays open from page to page. Streamed words are only ever set as text.
import { emit, on, one } from "./dom.js";
import { shortcut } from "./keys.js";
import { headers } from "./requests.js";

const chat = one("#chat");
const log = one("#chat-log");
const form = one("#chat-form");
const CONVERSATION = `conversation ${document.body.dataset.workspace}`;
const OPEN_RECORDS = { leads: "contact_id", deals: "deal_id", companies: "company_id" };
const toTheEnd = () => (log.scrollTop = log.scrollHeight);
let loading;

async function load() {
  const response = await fetch(`${chat.dataset.src}?conversation=${sessionStorage[CONVERSATION] ?? ""}`, { headers });
  if (response.ok) log.innerHTML = await response.text();
  toTheEnd();
}

function show(isOpen) {
  chat.hidden = !isOpen;
  sessionStorage.chatIsOpen = isOpen ? "yes" : "";
  if (isOpen) loading ??= load().catch(() => {});
}

function open() {
  show(true);
  form.elements.task.focus();
}

async function* eventsOf(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const blocks = (rest + chunk.value).split("\n\n");
    rest = blocks.pop();
    for (const [name, data] of blocks.map((block) => block.split("\n"))) {
      yield [name.replace("event: ", ""), JSON.parse(data.replace("data: ", ""))];
    }
  }
}

async function ask(task, exchange) {
  const body = new URLSearchParams({ task, conversationId: sessionStorage[CONVERSATION] ?? "" });
  const context = new URLSearchParams(location.search).get("contact");
  const [, kind, id] = location.pathname.match(/^\/(leads|deals|companies)\/([0-9a-f-]{36})\//) ?? [];
  if (kind) body.set(OPEN_RECORDS[kind], id);
  else if (context) body.set("contact_id", context);
  const response = await fetch(form.action, { method: "POST", headers, body });
  if (!response.ok) throw new Error(response.status < 500 ? await response.text() : "Please try again.");
  const typing = one(".typing", exchange);
  for await (const [name, data] of eventsOf(response)) {
    if (name === "start") sessionStorage[CONVERSATION] = data.conversationId;
    if (name === "text") typing.textContent += data.text;
    if (name === "tool") {
      typing.textContent = "";
      one(".calls", exchange).appendChild(document.createElement("li")).textContent = `${data.agent}: ${data.tool}`;
    }
    if (name === "done") exchange.outerHTML = data.html;
    toTheEnd();
  }
  if (exchange.isConnected) throw new Error("The answer broke off.");
}

on("submit", "#chat-form", async (_, event) => {
  event.preventDefault();
  const [box, button] = form.elements;
  const task = box.value;
  const exchange = one("template", chat).content.firstElementChild.cloneNode(true);
  one("blockquote", exchange).textContent = task;
  box.value = "";
  button.disabled = true;
  await loading;
  one("#chat-start")?.remove();
  log.append(exchange);
  toTheEnd();
  try {
    await ask(task, exchange);
  } catch (error) {
    Object.assign(one(".typing", exchange), { className: "notice bad", textContent: error.message });
    box.value ||= task;
  }
  button.disabled = false;
  emit("changed", {});
});

on("click", "[data-asks]", (button) => {
  form.elements.task.value = button.textContent;
  form.requestSubmit();
});
on("click", "[data-chat]", ({ dataset }) => {
  if (dataset.chat === "new") {
    sessionStorage.removeItem(CONVERSATION);
    loading = null;
  }
  if (dataset.chat === "close") show(false);
  else open();
});
// On a phone the chat covers the page that a link leads to.
on("click", "#chat a", () => innerWidth <= 720 && show(false));
shortcut("a", open);
show(Boolean(sessionStorage.chatIsOpen));
