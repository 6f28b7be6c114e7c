// The unseen part of every view: its accessible name, its keys, and its requests for more work.

const PAUSE = 60; // milliseconds of quiet, in which an edit can get ahead of unfinished work

function render({ model, el }) {
  el.classList.add("ww-attendant");

  // JupyterLab takes plain keys (arrows, "b", "d d") for itself unless the focused element opts out.
  // Saving and running the cell stay with JupyterLab.
  function claimKey(event) {
    if (!el.parentElement?.contains(event.target)) return;
    const theirs = event.ctrlKey || event.metaKey || (event.shiftKey && event.key === "Enter");
    if (theirs) event.target.removeAttribute("data-lm-suppress-shortcuts");
    else event.target.setAttribute("data-lm-suppress-shortcuts", "true");
  }
  window.addEventListener("keydown", claimKey, true);

  let timer;
  function askForMore() {
    clearTimeout(timer);
    if (model.get("unfinished")) timer = setTimeout(() => model.send("more"), PAUSE);
  }
  model.on("change:unfinished", askForMore);
  askForMore();

  // The element has no parent yet; it has one when it is first laid out.
  const placed = new ResizeObserver(() => {
    el.parentElement?.setAttribute("role", "group");
    el.parentElement?.setAttribute("aria-label", model.get("name"));
  });
  placed.observe(el);

  return () => {
    window.removeEventListener("keydown", claimKey, true);
    model.off("change:unfinished", askForMore);
    clearTimeout(timer);
    placed.disconnect();
  };
}

export default { render };
