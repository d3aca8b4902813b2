import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";

/** How long anything may take before it is called a hang, in milliseconds. */
export const PATIENCE = 60_000;

/** Where cargo builds. */
export const TARGET = process.env.CARGO_TARGET_DIR;

export function launchChromium() {
  const found = () => execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  return chromium.launch({
    executablePath: process.env.CHROMIUM || found(),
    args: ["--disable-gpu", "--disable-quic", "--no-proxy-server"],
  });
}

/** Runs a command that ends in the example's server, and waits until that gives its address. */
export async function startServer(command, ...args) {
  const child = spawn(command, args, { stdio: ["ignore", "pipe", "inherit"] });
  const exit = once(child, "exit");
  const failure = exit.then(() => Promise.reject(new Error(`${command} ended before it served`)));
  const [line] = await Promise.race([once(createInterface(child.stdout), "line"), failure]);
  return {
    url: new URL(line.replace("Serving ", "")),
    async stop() {
      child.kill();
      await exit;
    },
  };
}
