// Builds elements. A string only ever becomes a text node or an attribute's value.

/** h("a.small", {href}, "text") makes an element. The attributes are optional; false and null are left out. */
export function h(selector, ...content) {
  const [name, ...classes] = selector.split(".");
  return build(document.createElement(name), classes, content);
}

/** svg is h for a drawing. */
export function svg(selector, ...content) {
  const [name, ...classes] = selector.split(".");
  return build(document.createElementNS("http://www.w3.org/2000/svg", name), classes, content);
}

function build(element, classes, content) {
  if (classes.length > 0) element.classList.add(...classes);
  const attributes = content[0]?.constructor === Object ? content.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element[name] = value;
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, content);
}

/** fill replaces what an element holds. */
export function fill(element, ...content) {
  element.replaceChildren(...content.flat(Infinity).filter((child) => child !== false && child != null && child !== ""));
  return element;
}

/** refresh is fill that keeps what has not changed, and with it the focus and the selection. */
export function refresh(element, ...content) {
  copyChildren(element, h("div", content));
}

function copyChildren(shown, wanted) {
  const children = [...wanted.childNodes];
  children.forEach((child, i) => {
    const old = shown.childNodes[i];
    if (!old) shown.append(child);
    else if (old.nodeName !== child.nodeName) old.replaceWith(child);
    else copy(old, child);
  });
  while (shown.childNodes.length > children.length) shown.lastChild.remove();
}

function copy(shown, wanted) {
  if (shown.nodeType === Node.TEXT_NODE) {
    if (shown.data !== wanted.data) shown.data = wanted.data;
    return;
  }
  for (const name of shown.getAttributeNames()) if (!wanted.hasAttribute(name)) shown.removeAttribute(name);
  for (const { name, value } of wanted.attributes) if (shown.getAttribute(name) !== value) shown.setAttribute(name, value);
  shown.onclick = wanted.onclick;
  copyChildren(shown, wanted);
}
