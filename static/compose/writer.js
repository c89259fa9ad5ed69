// Writes a drawn shape into the text. The server chooses the words, since it can read them back.
import { field, part, PATIENCE_MS } from "./form.js";

const UNREACHABLE =
  "The positions could not be written. Draw the shape again, or type them.";

/** The server counts characters, and a browser counts UTF-16 units. @param {string} text */
const characters = (text) => [...text];

export class Writer {
  /**
   * The text before and after each shape was written.
   * @type {{before: string, after: string}[]}
   */
  #written = [];
  /** Until the user has put the cursor somewhere, a shape goes at the end. */
  #hasCursor = false;

  /**
   * @param {HTMLFormElement} form
   * @param {import("./toolbox.js").Toolbox} toolbox
   */
  constructor(form, toolbox) {
    this.form = form;
    this.toolbox = toolbox;
    this.text = field(form, "text");
    this.undo = part(form, "#undo-shape");
    this.#hasCursor =
      document.activeElement === this.text || Boolean(this.text.selectionEnd);
    this.text.addEventListener("focus", () => (this.#hasCursor = true));
    this.text.addEventListener("input", () => this.#offerUndo());
    this.undo.addEventListener("click", () => this.#undo());
  }

  /**
   * @param {string} tool
   * @param {L.LatLng[]} positions
   * @param {number} milesPerPixel
   * @returns {Promise<void>}
   */
  async write(tool, positions, milesPerPixel) {
    const before = this.text.value;
    const answer = await this.#ask({
      tool,
      points: positions.flatMap(({ lat, lng }) => [lat, lng]).join(" "),
      miles_per_pixel: String(milesPerPixel),
    });
    if ("refusal" in answer) return this.toolbox.complain(answer.refusal);
    // The answer counts characters in a text that has been changed since.
    if (this.text.value !== before)
      return this.write(tool, positions, milesPerPixel);
    const [start, end] = [answer.start, answer.end].map(
      (count) => characters(before).slice(0, count).join("").length,
    );
    this.#replace(start, end, answer.words);
    this.#written.push({ before, after: this.text.value });
    this.#offerUndo();
    this.toolbox.say(`The ${tool} is written into the text.`);
  }

  /**
   * @param {Record<string, string>} shape
   * @returns {Promise<{start: number, end: number, words: string} | {refusal: string}>}
   */
  async #ask(shape) {
    const { value, selectionStart, selectionEnd } = this.text;
    /** @param {number | null} at */
    const count = (at) =>
      String(
        characters(this.#hasCursor ? value.slice(0, at ?? 0) : value).length,
      );
    const body = new URLSearchParams({
      ...shape,
      _token: field(this.form, "_token").value,
      text: value,
      start: count(selectionStart),
      end: count(selectionEnd),
    });
    const signal = AbortSignal.timeout(PATIENCE_MS);
    return fetch("/compose/shape", { method: "POST", body, signal })
      .then((response) => response.json())
      .catch(() => ({ refusal: UNREACHABLE }));
  }

  /**
   * @param {number} start
   * @param {number} end
   * @param {string} words
   */
  #replace(start, end, words) {
    const { text } = this;
    text.focus({ preventScroll: true });
    text.setSelectionRange(start, end);
    // Only this command keeps the browser's own Ctrl+Z.
    const command = words ? "insertText" : "delete";
    const isDone =
      document.activeElement === text &&
      document.execCommand(command, false, words);
    if (!isDone) {
      text.setRangeText(words, start, end, "end");
      text.dispatchEvent(new Event("input", { bubbles: true }));
    }
  }

  /** Once more has been typed, the button would take that away too. Ctrl+Z still works. */
  #offerUndo() {
    const isLast = this.#written.at(-1)?.after === this.text.value;
    this.undo.toggleAttribute("disabled", !isLast);
  }

  #undo() {
    const last = this.#written.pop();
    if (!last) return;
    const { before, after } = last;
    let start = 0;
    while (start < before.length && before[start] === after[start]) start++;
    this.#replace(start, after.length, before.slice(start));
    this.text.setSelectionRange(start, start);
    this.toolbox.say("The last shape is removed from the text.");
  }
}
