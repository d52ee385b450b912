// Requests to the server. Their paths are relative, and so carry the token.

export class Refusal extends Error {
  constructor(messages) {
    super(messages.map(({ where, text, hint }) => [where, text].filter(Boolean).join(": ") + (hint ? ` (${hint})` : "")).join("\n"));
  }
}

export async function ask(action, body = {}) {
  const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(action, options).catch(() => {
    throw new Error("The editor has stopped, so nothing here can be checked or saved. Start `total edit` again.");
  });
  if (!response.ok) throw new Error(`The editor refused the request: ${response.status} ${response.statusText}.`);
  if (!response.headers.get("Content-Type").includes("json")) return response.blob();
  const answer = await response.json();
  if (answer.refused) throw new Refusal(answer.refused);
  return answer;
}
