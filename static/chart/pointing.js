// A mark and its row, or its stretch of text, point at each other.

/**
 * @typedef {import("./marks.js").Mark} Mark
 * @typedef {import("./plot.js").Chart} Chart
 */

const ROW = "tr, li, article";

/**
 * Where the words stand in a text. They may have been changed for the air, as when a degree sign
 * is spelt out, so anything but a figure may stand between two of their parts.
 * @param {string} text in capitals
 * @param {string} words
 * @param {number} from
 */
function stretchOf(text, words, from) {
  const [first, ...rest] = words.match(/\d+|[A-Z]+/g) ?? [];
  if (!first) return null;
  for (
    let start = text.indexOf(first, from);
    start >= 0;
    start = text.indexOf(first, start + 1)
  ) {
    let end = start + first.length;
    const fits = rest.every((part) => {
      const at = text.indexOf(part, end);
      if (at < 0 || /\d/.test(text.slice(end, at))) return false;
      end = at + part.length;
      return true;
    });
    if (fits) return { start, end };
  }
  return null;
}

/**
 * @param {Element} paper
 * @param {{start: number, end: number}} stretch
 */
function rangeOf(paper, { start, end }) {
  const range = document.createRange();
  const texts = document.createTreeWalker(paper, NodeFilter.SHOW_TEXT);
  let passed = 0;
  while (passed < end && texts.nextNode()) {
    const node = /** @type {Text} */ (texts.currentNode);
    if (passed <= start && start < passed + node.length)
      range.setStart(node, start - passed);
    if (end <= passed + node.length) range.setEnd(node, end - passed);
    passed += node.length;
  }
  return range;
}

/** @param {HTMLElement} element */
function makeZoomButton(element) {
  Object.assign(element, {
    role: "button",
    tabIndex: 0,
    title: "Show it on the chart",
  });
  element.dataset.zoom = "";
  return element;
}

/**
 * @param {Mark[]} marks
 * @param {(element: Element, mark: Mark) => void} link
 */
function linkStretches(marks, link) {
  const paper =
    document.querySelector(".preview .paper") ??
    document.querySelector("main .paper");
  if (!paper) return;
  const old = [...paper.querySelectorAll(".stretch")];
  const focused = old.findIndex(
    (stretch) => stretch === document.activeElement,
  );
  for (const stretch of old) stretch.replaceWith(...stretch.childNodes);
  const text = (paper.textContent ?? "").replace(/[a-z]/g, (letter) =>
    letter.toUpperCase(),
  );
  let from = 0;
  for (const mark of marks) {
    const stretch = stretchOf(text, mark.shape.words ?? "", from);
    if (!stretch) continue;
    from = stretch.end;
    const range = rangeOf(paper, stretch);
    const span = Object.assign(document.createElement("span"), {
      className: "stretch",
    });
    span.append(range.extractContents());
    range.insertNode(makeZoomButton(span));
    link(span, mark);
  }
  // A range that ends at the edge of an element leaves an empty one behind.
  for (const span of paper.querySelectorAll("span"))
    if (span.textContent === "") span.remove();
  /** @type {HTMLElement | undefined} */ (
    paper.querySelectorAll(".stretch")[focused]
  )?.focus();
}

/**
 * A row is known by its `data-mark`, by a link to the mark's page, or by a link with its name.
 * @param {Mark[]} marks
 * @param {(element: Element, mark: Mark) => void} link
 */
function linkRows(marks, link) {
  /** Null for a key that several marks share. @type {Map<string, Mark | null>} */
  const byKey = new Map();
  for (const mark of marks) {
    const key = mark.shape.id ?? mark.shape.href ?? mark.shape.name;
    if (key) byKey.set(key, byKey.has(key) ? null : mark);
  }
  for (const element of document.querySelectorAll(
    "main :is([data-mark], a[href])",
  )) {
    const mark =
      byKey.get(
        element.getAttribute("data-mark") ?? element.getAttribute("href") ?? "",
      ) ?? byKey.get(element.textContent ?? "");
    const row = element.closest(ROW);
    if (!mark || !row) continue;
    link(row, mark);
    const name = row.querySelector("[data-zoom]");
    if (name instanceof HTMLElement) makeZoomButton(name);
  }
}

/** @param {Chart} chart */
export function linkToPage(chart) {
  const { marks } = chart;
  /** @type {Map<Element, Mark>} */
  const linked = new Map();
  /** @param {EventTarget | null} target */
  const markAt = (target) => {
    const holder =
      target instanceof Element && target.closest(`.stretch, ${ROW}`);
    return (holder && linked.get(holder)) || null;
  };
  /** @type {Mark | null} */
  let pointed = null;
  /** @param {Mark | null} mark */
  const point = (mark) => {
    if (mark === pointed) return;
    pointed = mark;
    marks.emphasise(mark ? [mark] : []);
    for (const [element, its] of linked)
      element.classList.toggle("pointed", its === mark);
  };
  const pointAtFocus = () => point(markAt(document.activeElement));
  const relink = () => {
    point(null);
    // A row whose layer has been switched off leads nowhere.
    for (const row of linked.keys())
      for (const attribute of ["role", "tabindex", "title"])
        row.querySelector("[data-zoom]")?.removeAttribute(attribute);
    linked.clear();
    linkStretches(marks.all, (element, mark) => linked.set(element, mark));
    linkRows(marks.all, (element, mark) => linked.set(element, mark));
    pointAtFocus();
  };
  /** @param {Event} event */
  const zoom = (event) => {
    const { target } = event;
    const mark =
      target instanceof Element &&
      target.closest("[data-zoom]") &&
      markAt(target);
    if (!mark) return;
    event.preventDefault();
    chart.show(mark.extent);
    chart.box.scrollIntoView({ block: "nearest" });
    marks.emphasise(pointed ? [pointed] : []);
  };
  relink();
  marks.addEventListener("change", relink);
  marks.addEventListener("point", () => point(marks.underPointer));
  document.addEventListener("swapped", relink);
  document.addEventListener("pointerover", ({ target }) => {
    if (target instanceof Node && chart.box.contains(target)) return;
    point(markAt(target) ?? markAt(document.activeElement));
  });
  document.addEventListener("focusin", pointAtFocus);
  document.addEventListener("focusout", () => point(null));
  document.addEventListener("click", (event) => {
    // Someone who selects a position wants to copy it.
    if (getSelection()?.isCollapsed !== false) zoom(event);
  });
  document.addEventListener("keydown", (event) => {
    if (event.key === "Enter" || event.key === " ") zoom(event);
  });
  chart.box.dataset.linked = "yes";
}
