// Brings part of the page up to date in place, leaving focus, scrolling, open sections and typing alone.
//   data-keep   never touched
//   data-grows  a newest-first list: new items join at the top, and the older ones that were loaded stay

// Forms name their controls as properties, so `form.id` could be a field.
const idOf = (node) => (node.nodeType === Node.ELEMENT_NODE && node.getAttribute("id")) || "";
const isSameKind = (a, b) => a.nodeName === b.nodeName && idOf(a) === idOf(b);

function isEdited(element) {
  if (element.matches("select")) {
    const saved = [...element.options].findIndex((option) => option.defaultSelected);
    return element.selectedIndex !== Math.max(saved, 0);
  }
  if (element.matches("[type=checkbox], [type=radio]")) return element.checked !== element.defaultChecked;
  return element.matches("input, textarea") && element.value !== element.defaultValue;
}

export function morph(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  if (old.hasAttribute("data-keep") || isEdited(old) || old.isEqualNode(fresh)) return;
  const wanted = { value: fresh.value, checked: fresh.checked };
  morphAttributes(old, fresh);
  if (!(old.hasAttribute("data-grows") && grow(old, fresh))) morphChildren(old, fresh);
  if (old.matches("input, textarea, select")) {
    if (old.value !== wanted.value) old.value = wanted.value;
    if ("checked" in old) old.checked = wanted.checked;
  }
}

const NEW_FOR_MS = 2500;
const OWNED_BY_THE_PAGE = new Set(["open", "aria-current", "data-arrived"]);

function morphAttributes(old, fresh) {
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const value = fresh.getAttribute(name);
    if (OWNED_BY_THE_PAGE.has(name) || value === old.getAttribute(name)) continue;
    if (value === null) old.removeAttribute(name);
    else old.setAttribute(name, value);
  }
}

// Not an animation, which would keep the browser busy on every frame while leads pour in.
function markAsNew(element) {
  element.setAttribute("data-arrived", "");
  setTimeout(() => element.removeAttribute("data-arrived"), NEW_FOR_MS);
}

function morphChildren(old, fresh) {
  const unclaimed = new Set(old.childNodes);
  const pairs = [...fresh.childNodes].map((child) => {
    const twin = [...unclaimed].find((candidate) => isSameKind(candidate, child));
    unclaimed.delete(twin);
    return [twin, child];
  });
  unclaimed.forEach((gone) => gone.remove());
  let next = old.firstChild;
  for (const [twin, child] of pairs) {
    if (twin) morph(twin, child);
    else if (idOf(child)) markAsNew(child);
    const node = twin ?? child;
    if (node === next) next = next.nextSibling;
    // Moving a node takes its focus away, so move what stands before it instead.
    else if (twin?.contains(document.activeElement)) next = sendBehind(next, twin);
    else old.insertBefore(node, next);
  }
}

function sendBehind(first, anchor) {
  const passed = [];
  for (let node = first; node !== anchor; node = node.nextSibling) passed.push(node);
  anchor.after(...passed);
  return first;
}

function grow(old, fresh) {
  const items = [...fresh.children];
  const firstKnown = items.findIndex((item) => idOf(item) === idOf(old.firstElementChild ?? old));
  if (firstKnown < 0) return false;
  for (const item of items.slice(firstKnown).filter(idOf)) {
    const twin = [...old.children].find((candidate) => isSameKind(candidate, item));
    if (twin) morph(twin, item);
  }
  old.prepend(...items.slice(0, firstKnown));
  return true;
}
