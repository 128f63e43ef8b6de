// While a page is printed, it is in the light theme, and a solution that the reader opened shows its code.
addEventListener("beforeprint", () => {
  const { dataset } = document.documentElement;
  const theme = dataset.theme;
  const code = document.querySelectorAll("details.sd-dropdown[open] + .tag_solution > details:not([open])");
  dataset.theme = "light";
  for (const fold of code) fold.setAttribute("open", "");
  const restore = () => {
    dataset.theme = theme;
    for (const fold of code) fold.removeAttribute("open");
  };
  addEventListener("afterprint", restore, { once: true });
});
