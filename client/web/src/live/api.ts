// Calls to the command that serves this page: see client/cli/dashboard/routes.cc.

import { setText, show } from "../dom";

const PATIENCE_MILLISECONDS = 3000;
const PAUSE_AFTER_TROUBLE = 500;

const secret = new URLSearchParams(location.search).get("secret") ?? "";

export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

async function call<Answer>(path: string, query: object, options?: RequestInit): Promise<Answer> {
  const url = `api/${path}?${new URLSearchParams({ secret, ...query })}`;
  const unreachable = () => {
    throw new Refusal(0, "The dashboard has stopped");
  };
  const response = await fetch(url, options).catch(unreachable);
  if (response.ok) return response.json().catch(unreachable);
  throw new Refusal(response.status, await response.text());
}

export function read<Answer>(path: string, query: object = {}): Promise<Answer> {
  return call(path, query);
}

/** `message` is the API's own request. */
export function act<Answer>(path: string, message: object): Promise<Answer> {
  return call(path, {}, { method: "POST", body: JSON.stringify(message) });
}

export function addressOf(job?: string): string {
  return `?${new URLSearchParams(job ? { secret, job } : { secret })}`;
}

function describeTrouble({ status, message }: Refusal): string {
  if (status === 0) return `${message}. This page shows what it last heard.`;
  if (status === 401)
    return "The dashboard was started again. Open the new address that it printed.";
  if (status === 503) return "The server is out of reach. This page carries on when it is back.";
  return `The server says: ${message}`;
}

function showTrouble(text: string): void {
  setText("trouble", text);
  show("trouble", text !== "");
}

/** Takes steps for ever, each after the pause that the last asked for, and says what stops one. */
export async function keepAsking(step: () => Promise<number>): Promise<never> {
  for (;;) {
    let pause = PAUSE_AFTER_TROUBLE;
    const slow = setTimeout(() => showTrouble("Waiting for the server…"), PATIENCE_MILLISECONDS);
    try {
      pause = await step();
      showTrouble("");
    } catch (error) {
      if (error instanceof Refusal) showTrouble(describeTrouble(error));
      else reportError(error);
    }
    clearTimeout(slow);
    await new Promise((resume) => setTimeout(resume, pause));
  }
}

/** Does what the reader asked for, and says how it went. Returns whether it worked. */
export async function attempt(action: () => Promise<string>, where = "notice"): Promise<boolean> {
  try {
    setText(where, await action());
    return true;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    setText(where, `That was not done: ${error.message}`);
    return false;
  }
}
