// A button that lets an element of the class "memagg" fill the screen. The element then has the class
// "full" too, and style.css lays it out. Where a page may not have the screen, as on an iPhone, it takes
// the browser's window.

const USUAL_TYPE = 15; // pixels

/**
 * How many times larger than on a page a drawing should make its type and its lines.
 * @param {Element} drawing
 */
export function zoomOf(drawing) {
  const full = drawing.closest(".memagg.full");
  return full ? Number.parseFloat(getComputedStyle(full).fontSize) / USUAL_TYPE : 1;
}

/**
 * @param {HTMLElement} element
 * @param {Element | null} [row] takes the button
 */
export function offerFullScreen(element, row = element.querySelector(".buttons")) {
  const button = document.createElement("button");
  Object.assign(button, { type: "button", name: "full", textContent: "Full screen" });
  button.dataset.lmSuppressShortcuts = "true";
  row?.append(button);
  const isFull = () => element.classList.contains("full");
  let scrolledTo = 0;

  async function enter() {
    scrolledTo = scrollY;
    element.classList.add("full");
    button.textContent = "Leave full screen";
    try {
      await element.requestFullscreen();
    } catch {
      // A popover lies above the whole page, whatever its ancestors clip or cover.
      element.setAttribute("popover", "manual");
      element.showPopover?.();
    }
    button.focus({ preventScroll: true }); // Safari does not focus a button on a click
  }

  function leave() {
    if (!isFull()) return;
    if (document.fullscreenElement === element) document.exitFullscreen();
    element.removeAttribute("popover");
    element.classList.remove("full");
    button.textContent = "Full screen";
    scrollTo({ top: scrolledTo, behavior: "instant" }); // the page was shorter without the element
  }

  button.addEventListener("click", (event) => {
    event.stopPropagation(); // it is none of the element's own buttons
    if (isFull()) leave();
    else enter();
  });
  element.addEventListener("fullscreenchange", () => {
    if (document.fullscreenElement !== element) leave();
  });
  element.addEventListener("keydown", (event) => {
    if (event.key === "Escape" && !event.defaultPrevented) leave();
  });
  element.addEventListener("focusout", ({ relatedTarget }) => {
    const focusIsBehind = relatedTarget instanceof Node && !element.contains(relatedTarget);
    if (focusIsBehind) leave();
  });
}
