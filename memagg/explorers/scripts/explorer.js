// Shows the picture that belongs to the sliders' positions.
for (const explorer of document.querySelectorAll("memagg-explorer:not([data-ready])")) {
  explorer.setAttribute("data-ready", "");
  const states = JSON.parse(explorer.querySelector("script")?.textContent ?? "[]");
  const show = () => {
    let index = 0;
    for (const slider of explorer.querySelectorAll("input")) {
      const values = JSON.parse(slider.dataset.values ?? "[]");
      index = index * values.length + slider.valueAsNumber;
      slider.nextElementSibling?.replaceChildren(values[slider.value]);
      slider.setAttribute("aria-valuetext", values[slider.value]);
    }
    explorer.querySelector("img")?.setAttribute("src", states[index]);
  };
  const image = /** @type {HTMLImageElement} */ (explorer.querySelector("img"));
  image.addEventListener("load", () => {
    image.width = image.naturalWidth / 2; // page.picture draws twice the pixels each way
  });
  explorer.addEventListener("input", show);
  show();
}
