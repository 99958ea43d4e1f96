import { Store } from "./store";

export type Query = Record<string, string | number | boolean | readonly (string | number)[] | undefined>;

/** A refusal by the API. Its status is 0 if there was no answer. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** Counts the answers that said that nobody is signed in. */
export const signedOut = new Store(0);

export function queryString(query: Query = {}): string {
  const parts = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) {
    for (const one of value === undefined || value === "" ? [] : [value].flat()) parts.append(name, String(one));
  }
  return parts.size > 0 ? `?${parts.toString()}` : "";
}

/** The address of a route. Each part of the path is escaped, so it may be any text. */
export function route(path: readonly string[], query?: Query): string {
  return `/api/v1/${path.map(encodeURIComponent).join("/")}${queryString(query)}`;
}

/** The address of one of a spacecraft's resources. */
export function craftRoute(spacecraft: string, path: readonly string[], query?: Query): string {
  return route(["spacecraft", spacecraft, ...path], query);
}

/** Sends a request, and throws an ApiError unless it succeeds. A body that is not a Blob goes as JSON. */
export async function send(method: string, url: string, body?: unknown, signal?: AbortSignal): Promise<Response> {
  const init: RequestInit = { method, signal };
  if (body !== undefined) {
    init.body = body instanceof Blob ? body : JSON.stringify(body);
    init.headers = { "Content-Type": body instanceof Blob ? "application/octet-stream" : "application/json" };
  }
  const response = await fetch(url, init).catch(() => {
    throw new ApiError(0, "There is no answer from Perigee.");
  });
  if (response.ok) return response;
  if (response.status === 401) signedOut.set(signedOut.value + 1);
  const refusal = (await response.json().catch(() => ({}))) as { error?: string };
  throw new ApiError(response.status, refusal.error ?? `Perigee answered ${response.status}.`);
}

export async function get<T>(url: string, signal?: AbortSignal): Promise<T> {
  return (await (await send("GET", url, undefined, signal)).json()) as T;
}

export async function post<T>(url: string, body: unknown, signal?: AbortSignal): Promise<T> {
  return (await (await send("POST", url, body, signal)).json()) as T;
}

/** Yields the records of a JSON Lines answer, as many at a time as have come. */
export async function* readLines<T>(response: Response, parse: (line: string) => unknown = JSON.parse): AsyncGenerator<T[]> {
  if (!response.body) return;
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  try {
    for (let rest = "", chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      const lines = (rest + chunk.value).split("\n");
      rest = lines.pop() ?? "";
      yield lines.filter(Boolean).map((line) => parse(line) as T);
    }
  } finally {
    void reader.cancel().catch(() => undefined);
  }
}

export async function getLines<T>(url: string, signal?: AbortSignal): Promise<T[]> {
  const batches: T[][] = [];
  for await (const batch of readLines<T>(await send("GET", url, undefined, signal))) batches.push(batch);
  return batches.flat();
}

export function toError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}
