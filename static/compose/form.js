// What the parts of the writing form share.

/** A request that takes longer has been lost. */
export const PATIENCE_MS = 15_000;

/**
 * An element that the form's template always has.
 * @param {HTMLFormElement} form
 * @param {string} selector
 */
export const part = (form, selector) =>
  /** @type {HTMLElement} */ (form.querySelector(selector));

/**
 * @param {HTMLFormElement} form
 * @param {string} name
 */
export const field = (form, name) =>
  /** @type {HTMLInputElement} */ (form.elements.namedItem(name));

/**
 * The chart's own switches are inside the form too.
 * @param {EventTarget | null} control
 * @returns {control is Element}
 */
export const isOfMessage = (control) =>
  control instanceof Element && !control.closest(".plot");

/** @param {HTMLFormElement} form */
export const bodyOf = (form) =>
  new URLSearchParams(
    [...new FormData(form)].map(([name, value]) => [name, String(value)]),
  );

/**
 * Gives a function that asks for the job to be done: at once if it is idle, or else once more after
 * this run and a rest. Runs never overlap, so an old answer cannot overtake a new one. A job that
 * fails is tried again.
 * @param {() => Promise<boolean>} job whether it succeeded
 * @param {{restMs: number, retryMs: number}} pace
 */
export function throttled(job, { restMs, retryMs }) {
  let isRunning = false;
  let isWanted = false;
  let retry = 0;
  const ask = async () => {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    while (isWanted) {
      isWanted = false;
      clearTimeout(retry);
      if (!(await job().catch(() => false)))
        retry = window.setTimeout(ask, retryMs);
      await new Promise((resume) => setTimeout(resume, restMs));
    }
    isRunning = false;
  };
  return ask;
}
