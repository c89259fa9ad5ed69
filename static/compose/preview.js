// The live preview: the server renders the form again, and the parts that are not being typed in
// are swapped.
import { parse, swap } from "../swap.js";
import {
  bodyOf,
  field,
  isOfMessage,
  part,
  PATIENCE_MS,
  throttled,
} from "./form.js";

const PACE = { restMs: 120, retryMs: 3000 };

/**
 * Keeps the marks over the text, letter for letter.
 * @param {HTMLElement} marks
 * @param {HTMLElement} text
 */
function align(marks, text) {
  const box = {
    top: text.offsetTop + 1,
    left: text.offsetLeft + 1,
    width: text.clientWidth,
    height: text.clientHeight,
  };
  for (const [side, pixels] of Object.entries(box))
    marks.style.setProperty(side, `${pixels}px`);
  marks.style.display = "block";
  marks.scrollTop = text.scrollTop;
}

/** @param {HTMLFormElement} form */
function flagErrors(form) {
  for (const input of form.querySelectorAll("input[type=text], textarea")) {
    const problems = document.getElementById(`${input.id}-problems`);
    input.ariaInvalid = problems?.querySelector(".error") ? "true" : null;
  }
}

/**
 * A fix counts characters in the text that it was made for, so it must not touch a newer one.
 * @param {HTMLFormElement} form
 * @param {boolean} isCurrent
 */
function allowFixes(form, isCurrent) {
  for (const button of form.querySelectorAll("button[name=fix]"))
    button.toggleAttribute("disabled", !isCurrent);
}

/** @param {HTMLFormElement} form */
const closedErrors = (form) =>
  Number(form.querySelector("[data-errors]")?.getAttribute("data-errors"));

/** @param {HTMLFormElement} form */
function revealErrors(form) {
  part(form, "#options").setAttribute("open", "");
  for (const details of form.querySelectorAll("#options details:has(.error)"))
    details.setAttribute("open", "");
}

/**
 * @param {HTMLFormElement} form
 * @param {(fresh: Document) => void} prepare sees each answer before it is shown
 */
export function livePreview(form, prepare) {
  const text = field(form, "text");
  const marks = part(form, "#marks");
  /** Since the request on its way was made. */
  let changed = { anything: false, choice: false };
  let choicesAreOld = false;

  /** @param {Document} fresh */
  const show = (fresh) => {
    const errors = closedErrors(form);
    const regions = choicesAreOld
      ? "[data-choices], [data-live]"
      : "[data-live]";
    prepare(fresh);
    for (const region of form.querySelectorAll(regions))
      if (region.isConnected) swap(region, fresh);
    choicesAreOld = false;
    if (closedErrors(form) > (errors || 0)) revealErrors(form);
    flagErrors(form);
    allowFixes(form, !changed.anything);
    align(marks, text);
  };

  const update = throttled(async () => {
    changed = { anything: false, choice: false };
    const fresh = await fetch("/compose/preview", {
      method: "POST",
      body: bodyOf(form),
      signal: AbortSignal.timeout(PATIENCE_MS),
    })
      .then(parse)
      .catch(() => null);
    part(form, "#preview-stale").hidden = fresh !== null;
    // An answer from before a tick would undo that tick. The next answer follows at once.
    if (fresh && !changed.choice) show(fresh);
    return fresh !== null;
  }, PACE);

  form.addEventListener("input", ({ target }) => {
    if (!isOfMessage(target)) return;
    changed.anything = true;
    changed.choice ||= target.matches("[data-choices] *, [data-live] *");
    choicesAreOld ||= target.matches("[data-choices] *");
    allowFixes(form, false);
    update();
  });
  text.addEventListener("scroll", () => align(marks, text));
  new ResizeObserver(() => align(marks, text)).observe(text);
}
