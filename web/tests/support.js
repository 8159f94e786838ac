// tests/web/run names the command and the bundle.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { extname, join, resolve } from "node:path";
import { after } from "node:test";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";

export const project = fileURLToPath(new URL("../..", import.meta.url));
export const scratch = mkdtempSync(join(tmpdir(), "samepix-web-"));
export const model = (name) => resolve(project, "models", name);
export const digest = (bytes) => createHash("sha256").update(bytes).digest("hex");
export const samepix = (...words) =>
  execFileSync(process.env.SAMEPIX, words, { cwd: scratch, maxBuffer: 1 << 28 });
export const wordsOf = (flags) =>
  Object.entries(flags).flatMap(([name, value]) =>
    (name === "light" ? value.split(" ") : [value]).map((it) => `--${name}=${it}`),
  );

const closers = [() => rmSync(scratch, { recursive: true })];
after(() => Promise.all(closers.map((it) => it())));

/** Of the opaque picture that the command draws. */
export function nativeDigest(files, flags) {
  samepix("render", ...files, ...wordsOf(flags), "-o", "native.ppm");
  const file = readFileSync(join(scratch, "native.ppm"));
  const [width, height] = file
    .toString("latin1", 0, 200)
    .replace(/#.*/g, "")
    .split(/\s+/)
    .slice(1, 3);
  const [colors, pixels] = [
    file.subarray(-3 * width * height),
    Buffer.alloc(4 * width * height, 255),
  ];
  colors.forEach((level, index) => (pixels[index + Math.floor(index / 3)] = level));
  return digest(pixels);
}

/** Without a switch, this Chromium has no WebGPU. With it, it has SwiftShader's. */
export const WEBGPU = "--enable-unsafe-webgpu";

export async function launch(...switches) {
  const executablePath = execFileSync("which", ["chromium"]).toString().trim();
  const quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"];
  const browser = await chromium.launch({ executablePath, args: [...quiet, ...switches] });
  closers.push(() => browser.close());
  return browser;
}

/** Serves the project and the bundle, and at `/` the page that is given after a `?`. */
export async function serve() {
  const server = createServer((request, response) => {
    const { pathname, searchParams } = new URL(request.url, "http://localhost");
    if (pathname.startsWith("/moved/"))
      return response.writeHead(302, { location: pathname.slice(6) }).end();
    try {
      const folder = /^\/(samepix\.|index\.html)/.test(pathname)
        ? process.env.SAMEPIX_WEB
        : project;
      const page = `<!doctype html><script type="module" src="samepix.js"></script>${searchParams.get("")}`;
      const content =
        pathname === "/" ? page : readFileSync(join(folder, decodeURIComponent(pathname)));
      const type = { ".js": "text/javascript", ".html": "text/html" }[
        pathname === "/" ? ".html" : extname(pathname)
      ];
      response.writeHead(200, { "content-type": type ?? "application/octet-stream" }).end(content);
    } catch {
      response.writeHead(404).end();
    }
  });
  await new Promise((done) => server.listen(0, "127.0.0.1", done));
  closers.push(() => (server.closeAllConnections(), server.close()));
  const origin = `http://127.0.0.1:${server.address().port}`;
  return { origin, pageOf: (body) => `${origin}/?=${encodeURIComponent(body)}` };
}

/** A page, which notes its uncaught errors and its requests. `viewer` there is its first viewer. */
export async function visit(t, browser, address, options = {}) {
  const page = await browser.newPage({ viewport: { width: 800, height: 600 }, ...options });
  const [errors, requests] = [[], []];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("request", (it) => /^(blob|data):/.test(it.url()) || requests.push(it.url()));
  t.after(async () => {
    await page.close();
    if (errors.length) throw new Error(errors.join("; "));
  });
  await page.goto(address);
  await page.evaluate(async () => {
    await customElements.whenDefined("samepix-viewer");
    const viewer = (window.viewer = document.querySelector("samepix-viewer"));
    window.failures = [];
    viewer.addEventListener("error", (it) => window.failures.push(it.message));
    window.digestOf = async ({ data }) => {
      // As in a golden, what is wholly clear has no colour.
      for (let at = 0; at < data.length; at += 4) if (!data[at + 3]) data.fill(0, at, at + 3);
      const bytes = new Uint8Array(await crypto.subtle.digest("SHA-256", data));
      return [...bytes].map((it) => it.toString(16).padStart(2, "0")).join("");
    };
  });
  return Object.assign(page, {
    requests,
    ready: () => page.evaluate(() => window.viewer.ready),
    flags: () => page.evaluate(() => window.viewer.flags()),
    drawn: (flags) => page.evaluate((it) => window.viewer.render(it).then(window.digestOf), flags),
  });
}

/** The views in the goldens, as src/golden/suite/export.rs lists them, with flags as `render` takes them. */
export function goldenViews() {
  return JSON.parse(readFileSync(process.env.SAMEPIX_GOLDEN_VIEWS)).map((view) => {
    const light = view.flags.filter((it) => it[0] === "light").map((it) => it[1]);
    return {
      ...view,
      flags: { ...Object.fromEntries(view.flags), ...(light.length && { light }) },
    };
  });
}

/** The limit only keeps a broken viewer from hanging the tests. */
export async function eventually(ask) {
  for (const start = Date.now(); Date.now() - start < 240_000;) {
    const answer = await ask();
    if (answer) return answer;
    await new Promise((done) => setTimeout(done, 50));
  }
  throw new Error(`it never happened: ${ask}`);
}

/** As a file manager would. */
export async function drop(page, ...files) {
  const session = await page.context().newCDPSession(page);
  const data = { items: [], files, dragOperationsMask: 1 };
  for (const type of ["dragEnter", "dragOver", "drop"]) {
    await session.send("Input.dispatchDragEvent", { type, x: 200, y: 200, data });
  }
}

export const shows = (page, name) =>
  eventually(() => page.getByLabel(`3D view of ${name}`, { exact: true }).count());
