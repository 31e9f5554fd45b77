// What the theme leaves undone for phones, printers, screen readers and pages opened from disk.
(() => {
  const all = (selector) => [...document.querySelectorAll(selector)];

  // An anchor that has been renamed, or has left for another page, is followed there.
  function followMovedAnchor() {
    const moved = JSON.parse(document.getElementById("moved-anchors")?.textContent ?? "{}");
    const anchor = location.hash.slice(1); // Sphinx's anchors are ASCII, and need no decoding.
    if (Object.hasOwn(moved, anchor) && !document.getElementById(anchor)) {
      location.replace(moved[anchor].replace("#", () => `${location.search}#`));
    }
  }

  // The style sheet gives a cue to whatever has the class "scrolls".
  function markWhatScrolls() {
    const boxes = all(
      "article :is(pre, div.math mjx-container, span.math, .pst-scrollable-table-container)",
    );
    // An inline formula's scrollWidth would count its hidden copy for screen readers.
    const width = (box) =>
      box.matches("span.math") ? box.querySelector("mjx-math")?.offsetWidth : box.scrollWidth;
    const wide = boxes.map((box) => width(box) > box.clientWidth + 1);
    boxes.forEach((box, k) => box.classList.toggle("scrolls", wide[k]));
  }

  // A solution's title is one control. Its link would only lead to the exercise just above.
  function unlinkFolds() {
    for (const link of all(".solution.dropdown > .admonition-title a")) {
      link.replaceWith(...link.childNodes);
    }
  }

  function nameFolds() {
    for (const button of all(".admonition-title > .toggle-button")) {
      const title = button.parentElement.textContent.replace(/\\[()]/g, "").replace(/\s+/g, " ");
      button.setAttribute("aria-label", title.trim());
    }
  }

  // On a phone each row of the scorecard is a card, whose lines carry the columns' headings.
  function makeCards() {
    for (const table of all("article table:has(thead)")) {
      const headings = [...table.rows[0].cells].map((cell) => cell.textContent.trim());
      if (headings.at(-1) !== "Verdict") continue;
      table.classList.add("cards");
      for (const cell of table.querySelectorAll("td")) cell.dataset.label = headings[cell.cellIndex];
    }
  }

  // Paper is white, so a page is printed in the light theme.
  let screenTheme = null;
  function setPrinting(printing) {
    const { dataset } = document.documentElement;
    if (printing) {
      screenTheme ??= dataset.theme;
      dataset.theme = "light";
    } else if (screenTheme) {
      dataset.theme = screenTheme;
      screenTheme = null;
    }
  }

  // From disk, a browser opens a file and will not save it. The file's twin holds the same bytes.
  function saveFromDisk(link) {
    const twin = Object.assign(document.createElement("script"), { src: `${link.href}.js` });
    twin.onerror = () => location.assign(link.href);
    twin.onload = () => {
      const bytes = Uint8Array.from(atob(twin.data), (letter) => letter.charCodeAt(0));
      const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
      const download = link.pathname.split("/").pop();
      Object.assign(document.createElement("a"), { href, download }).click();
    };
    document.head.append(twin);
  }

  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[href]");
    link?.closest("dialog[id$='sidebar-modal']")?.close();
    if (location.protocol === "file:" && link?.matches(".figure-files a, a[href$='.ipynb']")) {
      event.preventDefault();
      saveFromDisk(link);
    }
  });
  document.addEventListener("DOMContentLoaded", () => {
    followMovedAnchor();
    unlinkFolds();
    nameFolds();
    makeCards();
    for (const link of all("a.btn-download-notebook-button")) link.download = "";
  });
  addEventListener("load", async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    // The article changes its size when the window does, and when a fold opens.
    const observer = new ResizeObserver(() => requestAnimationFrame(markWhatScrolls));
    for (const article of all("article")) observer.observe(article); // The search page has none.
  });
  addEventListener("hashchange", followMovedAnchor);
  addEventListener("beforeprint", () => setPrinting(true));
  addEventListener("afterprint", () => setPrinting(false));
  matchMedia("print").addEventListener("change", (media) => setPrinting(media.matches));
})();
