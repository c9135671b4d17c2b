// An element with data-live="TOPIC ..." is fetched again, from data-src or this page, when a topic is announced.
import { all, emit, one } from "./dom.js";
import { morph } from "./morph.js";
import { headers } from "./requests.js";

const EVERYTHING = "*";
const SHORTEST_REST_MS = 60;
const RETRY_MS = 2000;
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

const stale = new Set();
const fetching = new Set();
let edits = 0;
let answerMs = 0;

async function load(id) {
  const region = document.getElementById(id);
  if (!region) return;
  const editsBefore = edits;
  const asked = performance.now();
  const response = await fetch(region.dataset.src ?? location.href, { headers });
  answerMs = performance.now() - asked;
  if (response.status === 401) location.reload();
  if (response.status >= 500) throw new Error(response.statusText);
  if (!response.ok) return;
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html").getElementById(id);
  // An answer that set out before our own edit would undo it on screen; one for a replaced region is moot.
  if (edits !== editsBefore || !region.isConnected) return void stale.add(id);
  if (!fresh) return;
  morph(region, fresh);
  htmx.process(region);
  emit("refreshed", region);
}

async function catchUp(id) {
  if (fetching.has(id)) return;
  fetching.add(id);
  while (!document.hidden && stale.delete(id)) {
    try {
      await load(id);
      // A busy server answers slowly, and so is asked less often.
      await pause(Math.min(Math.max(SHORTEST_REST_MS, answerMs), RETRY_MS));
    } catch {
      stale.add(id);
      await pause(RETRY_MS);
    }
  }
  fetching.delete(id);
}

function refresh(topics) {
  for (const region of all("[data-live]")) {
    const isAffected = topics.includes(EVERYTHING) || region.dataset.live.split(" ").some((t) => topics.includes(t));
    if (isAffected) stale.add(region.id);
  }
  stale.forEach(catchUp);
}

let failures = 0;

function connect() {
  const scheme = location.protocol === "https:" ? "wss" : "ws";
  const socket = new WebSocket(`${scheme}://${location.host}/live/${document.body.dataset.workspace}/`);
  socket.onopen = () => {
    failures = 0;
    one("#offline").hidden = true;
    document.body.dataset.connected = "";
    refresh([EVERYTHING]);
  };
  socket.onmessage = ({ data }) => refresh(data.split(" "));
  socket.onclose = () => {
    failures += 1;
    one("#offline").hidden = failures < 3;
    delete document.body.dataset.connected;
    // While there is no socket, each attempt doubles as a poll.
    if (failures > 1) refresh([EVERYTHING]);
    setTimeout(connect, Math.min(300 * 2 ** failures, 8000) * (0.5 + Math.random() / 2));
  };
}

connect();
document.addEventListener("visibilitychange", () => refresh([]));
document.addEventListener("changed", () => {
  edits += 1;
  refresh([EVERYTHING]);
});
