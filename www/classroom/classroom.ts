// The classroom's page: the course, an exercise, or the maker.

import { css, html, LitElement, nothing } from "lit";
import { customElement, state } from "lit/decorators.js";
import { keyed } from "lit/directives/keyed.js";
import { chooseFile } from "../components/download";
import { base, tokens } from "../components/styles";
import { readText } from "../formats/read-text";
import { browserHost } from "../library/browser-host";
import { messageOf } from "../text/errors";
import { PLAYGROUND } from "./addresses";
import { COURSE } from "./course";
import "./exercise-view";
import "./maker";
import { type Attempt, keyFor, listAttempts } from "./progress";
import { fragmentOpening, lessonAddress, type Route, routeAt } from "./route";

function renderProgress(attempt?: Attempt) {
  if (!attempt) return nothing;
  return attempt.isSolved
    ? html`<span class="good small">✓ Solved</span>`
    : html`<span class="muted small">Started</span>`;
}

@customElement("unweave-classroom")
export class Classroom extends LitElement {
  @state() private route?: Route;

  static override styles = [
    tokens,
    base,
    css`
      :host {
        display: grid;
        grid-template: auto minmax(0, 1fr) / minmax(0, 1fr);
        height: 100dvh;
        background: var(--page);
      }
      header {
        min-height: 47px;
        padding: 8px 16px;
        border-bottom: 1px solid var(--line);
        background: var(--surface);
      }
      header.row,
      nav.row {
        gap: 4px 18px;
      }
      nav {
        flex: auto;
      }
      header strong {
        font-size: 17px;
      }
      nav a,
      li a {
        text-decoration: none;
      }
      nav a:hover,
      li a:hover {
        text-decoration: underline;
      }
      .course {
        max-width: 640px;
        margin: 0 auto;
        padding: 32px 16px;
      }
      h1 {
        font-size: 26px;
      }
      .course h2 {
        margin-top: 16px;
        font-size: 16px;
      }
      .card {
        margin: 0;
        padding: 0;
      }
      li.row {
        gap: 12px;
        padding: 10px 16px;
        font-size: 15px;
        overflow-wrap: anywhere;
      }
      li + li {
        border-top: 1px solid var(--line);
      }
      li .number {
        width: 20px;
      }
      @media (max-width: 800px) {
        :host {
          height: auto;
          min-height: 100dvh;
        }
      }
    `,
  ];

  constructor() {
    super();
    addEventListener("hashchange", () => void this.#navigate());
    this.addEventListener("dragover", (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
    this.addEventListener("drop", (event) => {
      const file = event.dataTransfer?.files[0];
      if (!file) return;
      event.preventDefault();
      void this.#open(file);
    });
    void this.#navigate();
  }

  async #navigate() {
    const { href } = location;
    const route = await routeAt(location);
    if (href !== location.href) return;
    this.route = route;
    scrollTo(0, 0);
    const names = { course: "Course", maker: "Make an exercise" };
    document.title = `${route.page === "exercise" ? route.assignment.exercise.title : names[route.page]} · Unweave`;
  }

  async #open(file: Blob) {
    try {
      const fragment = await fragmentOpening(await readText(browserHost, file.stream()));
      if (location.hash === fragment) await this.#navigate();
      location.hash = fragment;
    } catch (error) {
      this.route = { page: "course", failure: `The file cannot be opened: ${messageOf(error)}` };
    }
  }

  override render() {
    const choose = () => chooseFile(".md,.txt,.json", (file) => void this.#open(file));
    return html`<header class="row">
        <strong>Unweave</strong>
        <nav class="row">
          <a href="#course">Course</a>
          <a href="#make">Make an exercise</a>
          <a href=${PLAYGROUND}>Playground</a>
        </nav>
        <button @click=${choose}>Open an exercise or a hand-in…</button>
      </header>
      ${keyed(this.route, html`<main class="scrolls">${this.#page()}</main>`)}`;
  }

  #page() {
    switch (this.route?.page) {
      case "course":
        return this.#course(this.route.failure);
      case "maker":
        return html`<unweave-maker></unweave-maker>`;
      case "exercise":
        return html`<unweave-exercise .assignment=${this.route.assignment}></unweave-exercise>`;
      case undefined:
        return html`<p class="empty">Loading…</p>`;
    }
  }

  #course(failure?: string) {
    const attempts = listAttempts();
    const keys = COURSE.map(({ exercise }) => keyFor(exercise));
    const others = attempts.filter(({ key }) => !keys.includes(key));
    const lessons = COURSE.map(
      ({ name, exercise }, index) =>
        html`<li class="row">
          <span class="number muted">${index + 1}</span>
          <span class="grow"><a href=${lessonAddress(name)}>${exercise.title}</a></span>
          ${renderProgress(attempts.find(({ key }) => key === keys[index]))}
        </li>`,
    );
    const other = (attempt: Attempt) =>
      html`<li class="row">
        <button class="link grow" @click=${() => this.#open(new Blob([attempt.exercise]))}>${attempt.title}</button>
        ${renderProgress(attempt)}
      </li>`;
    return html`<div class="course stack">
      ${failure ? html`<p class="callout bad" role="alert">${failure}</p>` : nothing}
      <h1>Learn model checking</h1>
      <p class="muted">
        Each exercise gives you a small model and some goals. Unweave tries every order of events, and shows you the run
        that breaks a goal. Your work is saved in this browser and sent nowhere.
      </p>
      <ol class="card">
        ${lessons}
      </ol>
      ${
        others.length > 0
          ? html`<h2>Your other exercises</h2>
              <ul class="card">
                ${others.map(other)}
              </ul>`
          : nothing
      }
    </div>`;
  }
}
