// The unseen part of every view: its accessible name, its keys, and its requests for more work.

const PAUSE = 60; // milliseconds of quiet, in which an edit can get ahead of unfinished work
const POINTER_EVENTS = ["pointerdown", "pointermove", "pointerup", "pointercancel"];

function render({ model, el }) {
  const listening = new AbortController();
  const signal = listening.signal;
  el.classList.add("ww-attendant");

  // JupyterLab takes plain keys (arrows, "b", "d d") for itself unless the focused element opts out.
  // Saving and running the cell stay with JupyterLab.
  function claimKey(event) {
    if (!el.parentElement?.contains(event.target)) return;
    const theirs = event.ctrlKey || event.metaKey || (event.shiftKey && event.key === "Enter");
    if (theirs) event.target.removeAttribute("data-lm-suppress-shortcuts");
    else event.target.setAttribute("data-lm-suppress-shortcuts", "true");
  }
  window.addEventListener("keydown", claimKey, { capture: true, signal });

  // Unfinished work waits for the end of a drag, which it would hold up.
  let timer;
  let held = false;
  function askForMore() {
    clearTimeout(timer);
    if (model.get("unfinished") && !held) timer = setTimeout(() => model.send("more"), PAUSE);
  }
  function watchButtons(event) {
    if (held === Boolean(event.buttons)) return;
    held = !held;
    askForMore();
  }
  for (const type of POINTER_EVENTS) window.addEventListener(type, watchButtons, { capture: true, signal });
  model.on("change:unfinished", askForMore);
  model.send("shown");
  askForMore();

  // The element has no parent yet; it has one when it is first laid out.
  const placed = new ResizeObserver(() => {
    el.parentElement?.setAttribute("role", "group");
    el.parentElement?.setAttribute("aria-label", model.get("name"));
  });
  placed.observe(el);

  return () => {
    listening.abort();
    model.off("change:unfinished", askForMore);
    clearTimeout(timer);
    placed.disconnect();
  };
}

export default { render };
