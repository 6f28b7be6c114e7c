// Showing new HTML by changing only what differs from the old: laying out fresh elements costs far more.

function mend(old, fresh) {
  if (old.nodeName !== fresh.nodeName) return old.replaceWith(fresh);
  if (old.isEqualNode(fresh)) return;
  if (old.nodeType !== Node.ELEMENT_NODE) return void (old.nodeValue = fresh.nodeValue);
  for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  mendChildren(old, fresh);
}

function mendChildren(parent, model) {
  const [old, fresh] = [[...parent.childNodes], [...model.childNodes]];
  fresh.forEach((node, at) => (at < old.length ? mend(old[at], node) : parent.append(node)));
  for (const node of old.slice(fresh.length)) node.remove();
}

export function patch(element, html) {
  const template = document.createElement("template");
  template.innerHTML = html ?? "";
  mendChildren(element, template.content);
}
