// Finds what the build and the tests need, and installs what is missing.

import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fail, findOnPath, output, root, run } from "./shell.js";

export const TARGET = "wasm32-unknown-unknown";

/** Installs the npm packages, unless they match the lock file already. */
export function ensurePackages() {
  const lock = join(root, "package-lock.json");
  // A package that is being installed from git has no lock file, and npm has installed its dependencies.
  if (!existsSync(lock)) return;
  const stamp = join(root, "node_modules/.unweave-lock");
  const wanted = createHash("sha256").update(readFileSync(lock)).digest("hex");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === wanted) return;
  run("npm", ["install", "--no-save", "--ignore-scripts", "--include=dev", "--no-audit", "--no-fund"]);
  writeFileSync(stamp, wanted);
}

let listsAreFresh = false;

/**
 * Installs Debian packages when run as root, and otherwise says how to.
 * @param {string[]} packages
 * @param {string} advice What else would do.
 */
export function installDebianPackages(packages, advice) {
  const install = ["install", "--yes", "--no-install-recommends", ...packages];
  if (!findOnPath(["apt-get"])) fail(advice);
  if (process.getuid?.() !== 0) {
    fail(
      `${advice}\nOn Debian, run this and try again:\n\n  sudo apt-get update && sudo apt-get ${install.join(" ")}\n`,
    );
  }
  if (!listsAreFresh) run("apt-get", ["update"]);
  listsAreFresh = true;
  run("apt-get", install, { DEBIAN_FRONTEND: "noninteractive" });
}

/**
 * How to run cargo so that it builds for wasm.
 * @typedef {{ cargo: string, flags: string[], environment: Record<string, string>, folder: string }} Toolchain
 */

/**
 * The usual toolchain if it has the wasm target or rustup can add it, and otherwise Debian's.
 * @returns {Toolchain}
 */
export function ensureWasmToolchain() {
  if (!findOnPath(["cargo"])) fail("Unweave is built with Rust. Install it from https://rustup.rs and try again.");
  const libraries = output("rustc", ["--print", "target-libdir", "--target", TARGET]);
  const usual = { cargo: "cargo", flags: [], environment: {}, folder: join(root, "target") };
  if (libraries && existsSync(libraries)) return usual;
  // Once Debian's route is set up, do not wait for rustup to fail on every build.
  if (!hasDebianSources() && output("rustup", ["target", "add", TARGET]) !== undefined) return usual;
  return debianToolchain();
}

function hasDebianSources() {
  return ["/usr/bin/cargo", "/usr/bin/rustc", "/usr/lib/rustlib/src/rust/library"].every((path) => existsSync(path));
}

/**
 * Debian's Rust, which builds the standard library for wasm from its source.
 * @returns {Toolchain}
 */
function debianToolchain() {
  const advice = `Rust's wasm target is missing, and \`rustup target add ${TARGET}\` did not work.`;
  if (!hasDebianSources()) installDebianPackages(["rustc-web", "cargo-web", "rust-web-src"], advice);
  const llvm = /LLVM version: (\d+)/.exec(output("/usr/bin/rustc", ["-vV"]) ?? "")?.[1];
  if (!llvm) fail("Debian's /usr/bin/rustc does not run.");
  if (!findOnPath([`wasm-ld-${llvm}`])) installDebianPackages([`lld-${llvm}`], advice);
  return {
    cargo: "/usr/bin/cargo",
    flags: ["-Zbuild-std=std,panic_abort"],
    environment: {
      RUSTC: "/usr/bin/rustc",
      RUSTC_BOOTSTRAP: "1",
      CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER: `wasm-ld-${llvm}`,
    },
    // The two compilers cannot share their output.
    folder: join(root, "target/debian"),
  };
}

const BROWSERS = {
  chromium: {
    setting: "UNWEAVE_CHROMIUM",
    names: ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"],
    places: [
      "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
      "C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe",
    ],
    debian: "chromium",
  },
  firefox: {
    setting: "UNWEAVE_FIREFOX",
    names: ["firefox-esr", "firefox"],
    places: ["/Applications/Firefox.app/Contents/MacOS/firefox", "C:\\Program Files\\Mozilla Firefox\\firefox.exe"],
    debian: "firefox-esr",
  },
};

/**
 * The path of a browser for the tests.
 * @param {keyof typeof BROWSERS} browser
 */
export function ensureBrowser(browser) {
  const { setting, names, places, debian } = BROWSERS[browser];
  const find = () => process.env[setting] ?? findOnPath(names) ?? places.find((path) => existsSync(path));
  const advice = `The browser tests need ${browser}. Put it on PATH, or set ${setting} to its path.`;
  if (!find()) installDebianPackages([debian], advice);
  return find() ?? fail(advice);
}

/** Installs SPIN, with which random Promela programs are compared, and the C compiler that it needs. */
export function ensureSpin() {
  const advice = "The Promela tests need spin and gcc. Put them on PATH.";
  // tcc is optional: it compiles SPIN's verifiers so much faster that more programs are compared.
  if (!findOnPath(["spin"]) || !findOnPath(["gcc"])) installDebianPackages(["spin", "gcc", "libc6-dev", "tcc"], advice);
}
