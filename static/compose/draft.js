// The draft saves itself while one types, and when the page is left.
import {
  bodyOf,
  field,
  isOfMessage,
  part,
  PATIENCE_MS,
  throttled,
} from "./form.js";

const PACE = { restMs: 2000, retryMs: 5000 };
/** A browser finishes a request after its page has closed only up to 64 kB. */
const LARGEST_AFTER_LEAVING = 60_000;
const UNREACHABLE =
  "Not saved. The portal does not answer. Keep this page open.";
/** @type {Record<number, string>} */
const REFUSALS = {
  401: "Not saved. Sign in again in a new tab, and keep this page open.",
  403: "Not saved. You now act for another provider, or may no longer send. Copy your text.",
  409: "Not saved. The form was open too long. Press Save as a draft.",
  413: "Not saved. The text is too long.",
};

/**
 * @param {URLSearchParams} body
 * @param {RequestInit} options
 * @returns {Promise<{draft: string | null, words: string}>}
 */
async function post(body, options) {
  try {
    const request = { method: "POST", body, ...options };
    const response = await fetch("/compose/save", request);
    if (response.headers.get("content-type") === "application/json")
      return await response.json();
    return { draft: null, words: REFUSALS[response.status] ?? UNREACHABLE };
  } catch {
    return { draft: null, words: UNREACHABLE };
  }
}

/** @param {HTMLFormElement} form */
export function saveDraft(form) {
  const state = part(form, "#draft-state");
  const change = field(form, "draft_change");
  let savedChange = change.value;
  let hasDraft = field(form, "draft_seen").value !== "";
  let hasFailed = false;
  let isSubmitted = false;
  // A form without a text is not worth a draft.
  const isUnsaved = () =>
    change.value !== savedChange &&
    (hasDraft || field(form, "text").value.trim() !== "");

  /** @param {RequestInit} options */
  const save = async (options) => {
    if (!isUnsaved()) return true;
    const sent = change.value;
    const { draft, words } = await post(bodyOf(form), options);
    // Another save has overtaken this one, or the page is on its way out.
    if (Number(sent) < Number(savedChange) || (isSubmitted && !draft))
      return true;
    hasFailed = !draft;
    state.className = hasFailed ? "draft-state problem" : "draft-state quiet";
    if (state.textContent !== words) state.textContent = words;
    if (!draft) return false;
    savedChange = sent;
    hasDraft = true;
    field(form, "draft").value = draft;
    // So that reloading, or coming back, opens the draft.
    if (!isSubmitted) history.replaceState(null, "", `/compose/${draft}`);
    return true;
  };
  const saveSoon = throttled(
    () => save({ signal: AbortSignal.timeout(PATIENCE_MS) }),
    PACE,
  );
  const noteChange = () => {
    // By the clock, so that it also rises in an older copy of this page from the history.
    change.value = String(Math.max(Date.now(), Number(change.value) + 1));
    isSubmitted = false;
    saveSoon();
  };
  const isSmall = () => String(bodyOf(form)).length < LARGEST_AFTER_LEAVING;
  const saveNow = () => save({ keepalive: isSmall() });

  form.addEventListener("input", ({ target }) => {
    if (isOfMessage(target)) noteChange();
  });
  form.addEventListener("submit", () => (isSubmitted = true));
  addEventListener("beforeunload", (event) => {
    const wouldBeLost = isUnsaved() && (hasFailed || !isSmall());
    if (wouldBeLost && !isSubmitted) event.preventDefault();
    saveNow();
  });
  // A telephone closes a hidden page without a word.
  document.addEventListener("visibilitychange", () => {
    if (document.hidden) saveNow();
  });
  // The server has filled in or changed the text.
  if ("unsaved" in state.dataset) noteChange();
}
