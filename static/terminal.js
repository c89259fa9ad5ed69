// A simulated ship's terminal. It speaks only the API that a real network would use.

/**
 * @typedef {{id: string, from_ship: boolean, centre: string, text: string, state: string, sent_at: string}} Message
 * @typedef {{incident: string, lines: {at: string, author: string, text: string}[]}} Chat
 */

/** @param {string} id */
const element = (id) =>
  /** @type {HTMLElement} */ (document.getElementById(id));
const { ship, key, lat, lon } = element("terminal").dataset;
const position = { lat: Number(lat), lon: Number(lon) };
let incident = "";

/**
 * @param {string} path
 * @param {object} [body]
 */
async function call(path, body) {
  const response = await fetch(`/api/v1${path}`, {
    method: body ? "POST" : "GET",
    body: JSON.stringify(body),
    headers: { authorization: `Bearer ${key}` },
  });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.detail);
  return answer;
}

/**
 * @param {string} at
 * @param {string} who
 * @param {string} text
 */
function line(at, who, text) {
  const [item, time, words, name] = ["li", "time", "span", "b"].map((tag) =>
    document.createElement(tag),
  );
  [time.textContent, name.textContent] = [at.slice(11, 16), who];
  words.append(name, ` ${text} `);
  item.append(time, words);
  return item;
}

/** @param {Message} message */
function messageLine({ id, from_ship, centre, text, state, sent_at }) {
  const item = line(
    sent_at,
    `${from_ship ? "To" : "From"} ${centre} (${state})`,
    text,
  );
  /** @param {boolean} read */
  const receipt = (read) =>
    call(`/ships/${ship}/messages/${id}/receipt`, { read });
  if (!from_ship && state === "sent") receipt(false);
  if (!from_ship && state !== "read") {
    item.lastElementChild?.append(
      Object.assign(document.createElement("button"), {
        textContent: "Mark as read",
        className: "small",
        onclick: () => receipt(true),
      }),
    );
  }
  return item;
}

/**
 * @param {string} id of a form
 * @param {(fields: Record<string, unknown>) => Promise<string>} send
 */
function onSubmit(id, send) {
  const form = /** @type {HTMLFormElement} */ (element(id));
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    element("terminal-status").textContent = await send(
      Object.fromEntries(new FormData(form)),
    ).then(
      (done) => (form.reset(), done),
      (fault) => fault.message,
    );
  });
}

onSubmit(
  "distress",
  async (fields) =>
    `The alert has reached ${(await call("/alerts", { ...fields, ...position, mmsi: ship, id: String(Math.random()) })).centre}.`,
);
onSubmit(
  "to-centre",
  async (fields) =>
    `Sent to ${(await call(`/ships/${ship}/messages`, fields)).centre}.`,
);
onSubmit("to-chat", (fields) =>
  call(`/ships/${ship}/chats/${incident}`, fields).then(() => ""),
);

await call(`/ships/${ship}/position`, { ...position, knots: 12 });
for (let since = ""; ;) {
  try {
    /** @type {{version: string, messages: Message[], chats: Chat[]}} */
    const { version, messages, chats } = await call(
      `/ships/${ship}/inbox?since=${since}`,
    );
    [since, incident] = [version, chats[0]?.incident ?? ""];
    element("inbox").replaceChildren(...messages.map(messageLine));
    element("ship-chat").hidden = !incident;
    element("chat-lines").replaceChildren(
      ...(chats[0]?.lines ?? []).map(({ at, author, text }) =>
        line(at, author, text),
      ),
    );
  } catch {
    await new Promise((resume) => setTimeout(resume, 1000));
  }
}
