// The script of a published page. Without it, everything is still there to read.
import { followContents } from "./site/contents";
import { foldCode } from "./site/folding";
import { offerSearch } from "./site/search";
import { makeTabs } from "./site/tabs";

makeTabs();
foldCode();
followContents();
offerSearch();

// What scrolls sideways must be within the keyboard's reach.
const scrolling = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    if (target.scrollWidth > target.clientWidth) target.setAttribute("tabindex", "0");
  }
});
document
  .querySelectorAll("pre, .selvage-table, .selvage-maths, article > table")
  .forEach((box) => scrolling.observe(box));

const menus = document.querySelectorAll<HTMLDetailsElement>(".selvage-navbar details");
document.addEventListener("click", ({ target }) => {
  menus.forEach((menu) => (menu.open &&= menu.contains(target as Node)));
});
document.addEventListener("keydown", ({ key }) => {
  if (key === "Escape") menus.forEach((menu) => (menu.open = false));
});
