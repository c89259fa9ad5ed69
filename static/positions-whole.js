// A browser may end a line at the hyphen of 43-10.00N, and a reader then sees two numbers. No CSS
// prevents only that, and a non-breaking hyphen would be copied into other texts. So each position
// gets an element that does not wrap, and its characters stay as they are.

/** Degrees and minutes, perhaps with seconds or a compass letter. A date has the same form. */
const HALF = String.raw`\d{1,4}(?:-\d{1,2}){1,2}(?:[.,]\d{1,6})?(?: ?[NSEW]\b)?`;
const POSITION = new RegExp(
  String.raw`(?<![\w-])(${HALF}(?:(?<=[NS]) ${HALF})?)(?![\w])`,
);
/** The marks over a text area must wrap exactly as the text area does. */
const LEFT_ALONE =
  ".unbroken, .when, time, .marks, .chart, textarea, select, svg, script, [contenteditable]";

/** @param {Text} text */
function wrapPositions(text) {
  const pieces = text.data.split(POSITION).map((piece, index) => {
    if (index % 2 === 0) return piece;
    const position = document.createElement("span");
    position.className = "unbroken";
    position.textContent = piece;
    return position;
  });
  // One element for the whole text, because a flex box would lay out each piece separately.
  const whole = document.createElement("span");
  whole.append(...pieces);
  text.replaceWith(whole);
}

/** @param {Node} root */
function wrapAll(root) {
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  const found = [];
  /** @type {Node | null} */
  let node = root;
  for (; node; node = walker.nextNode()) {
    if (!(node instanceof Text) || !POSITION.test(node.data)) continue;
    if (node.parentElement?.closest(LEFT_ALONE) === null) found.push(node);
  }
  found.forEach(wrapPositions);
}

/**
 * Now, and in whatever a script adds later.
 * @param {HTMLElement} root
 */
export function keepPositionsWhole(root) {
  wrapAll(root);
  new MutationObserver((changes) => {
    for (const { addedNodes } of changes) addedNodes.forEach(wrapAll);
  }).observe(root, { childList: true, subtree: true });
}
