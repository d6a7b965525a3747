// The programs under test: the `pacta` binary, and Chromium.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import path from "node:path";
import { createInterface } from "node:readline";
import { type Browser, chromium } from "playwright-core";

export const REPOSITORY = path.resolve(import.meta.dirname, "../..");
export const PACTA = process.env.PACTA ?? path.join(REPOSITORY, "target/debug/pacta");

export interface Demo {
  parties: { org: string; link: string }[];
  stop: () => Promise<void>;
}

export async function startDemo(): Promise<Demo> {
  const server = spawn(PACTA, ["demo", "--json", "--listen", "127.0.0.1:0"], {
    env: { ...process.env, PACTA_LOG: "warn" },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = once(server, "exit");
  const stop = async (): Promise<void> => {
    server.kill();
    await exited;
  };
  for await (const line of createInterface(server.stdout)) {
    return { ...(JSON.parse(line) as Pick<Demo, "parties">), stop };
  }
  throw new Error("`pacta demo` stopped before it was ready");
}

export function startChromium(): Promise<Browser> {
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  const candidates = folders.flatMap((folder) => ["chromium", "chromium-browser"].map((name) => path.join(folder, name)));
  const executablePath = candidates.find((file) => existsSync(file));
  if (executablePath === undefined) throw new Error("there is no chromium on PATH");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}
