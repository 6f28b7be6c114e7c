// A piece of HTML that the kernel rewrites with each edit.

import { patch } from "./patch.js";

function render({ model, el }) {
  const update = () => patch(el, model.get("value"));
  el.classList.add("ww-html");
  update();
  model.on("change:value", update);
  return () => model.off("change:value", update);
}

export default { render };
