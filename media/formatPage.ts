// The script that Selvage adds to a page of rmarkdown's. The page's own tabs are its format's affair.
import { makeReportTabs } from "./site/tabs";

makeReportTabs();

// Slides take any click or key for a wish to go on.
for (const corner of document.querySelectorAll(".selvage-corner")) {
  document.body.append(corner);
  for (const name of ["click", "keydown"])
    corner.addEventListener(name, (event) => event.stopPropagation());
}
