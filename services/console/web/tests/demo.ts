import { type ChildProcess, spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect } from "@playwright/test";

export function inRepository(path: string): string {
  return fileURLToPath(new URL(`../../../../${path}`, import.meta.url));
}

const binary = inRepository("bin/perigee");
/** A demo ends by itself if the tests are killed. */
const lifetime = "5m";

/** A run of "perigee demo", on a free loopback port. */
export class Demo {
  output = "";
  private child: ChildProcess;
  private ended: Promise<unknown>;

  constructor() {
    if (!existsSync(binary)) throw new Error(`${binary} does not exist. "make browser" builds it and runs these tests.`);
    this.child = spawn(binary, ["demo", "--duration", lifetime], { stdio: ["ignore", "pipe", "pipe"] });
    for (const stream of [this.child.stdout, this.child.stderr]) stream?.on("data", (chunk) => (this.output += String(chunk)));
    this.ended = new Promise((resolve) => this.child.once("close", resolve));
  }

  /** The console's address, once the demo has printed it. */
  async address(): Promise<string> {
    const printed = () => /Open the console at (http:\S+)\/\n/.exec(this.output)?.[1];
    await expect.poll(() => printed() ?? this.child.exitCode, { message: "the demo prints its address", intervals: [100] }).not.toBeNull();
    const address = printed();
    if (!address) throw new Error(`The demo has ended:\n${this.output}`);
    return address;
  }

  async stop(): Promise<void> {
    this.child.kill("SIGTERM");
    await this.ended;
  }
}
