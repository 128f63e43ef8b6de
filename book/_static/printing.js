// Paper is white and has no folds. While a page is printed, it is in the light theme with its solutions open.
addEventListener("beforeprint", () => {
  const { dataset } = document.documentElement;
  const theme = dataset.theme;
  const closed = document.querySelectorAll("details.sd-dropdown:not([open])");
  dataset.theme = "light";
  for (const fold of closed) fold.setAttribute("open", "");
  const restore = () => {
    dataset.theme = theme;
    for (const fold of closed) fold.removeAttribute("open");
  };
  addEventListener("afterprint", restore, { once: true });
});
