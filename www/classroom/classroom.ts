// The classroom's page: the course, an exercise, the maker or the grader.

import { css, html, LitElement, nothing } from "lit";
import { customElement, state } from "lit/decorators.js";
import { keyed } from "lit/directives/keyed.js";
import { chooseFile, download } from "../components/download";
import { base, tokens } from "../components/styles";
import { writeSubmission } from "../exercise/submission";
import { readText } from "../formats/read-text";
import { browserHost } from "../library/browser-host";
import { messageOf } from "../text/errors";
import { PLAYGROUND } from "./addresses";
import { isBackup, restoreBackup, writeBackup } from "./backup";
import { COURSE } from "./course";
import "./exercise-view";
import "./grader";
import "./maker";
import { type Attempt, isEarlier, keyFor, listAttempts } from "./progress";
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
    const names = { course: "Course", maker: "Make an exercise", grader: "Grade a class" };
    document.title = `${route.page === "exercise" ? route.assignment.exercise.title : names[route.page]} · Unweave`;
  }

  async #open(file: Blob) {
    try {
      const text = await readText(browserHost, file.stream());
      if (isBackup(text)) return this.#restore(text);
      const fragment = await fragmentOpening(text);
      if (location.hash === fragment) await this.#navigate();
      location.hash = fragment;
    } catch (error) {
      this.route = { page: "course", failure: `The file cannot be opened: ${messageOf(error)}` };
    }
  }

  #restore(backup: string) {
    this.route = { page: "course", news: restoreBackup(backup) };
    if (location.hash !== "#course") history.pushState(null, "", "#course");
  }

  override render() {
    const choose = () => chooseFile(".md,.txt,.json", (file) => void this.#open(file));
    return html`<header class="row">
        <strong>Unweave</strong>
        <nav class="row">
          <a href="#course">Course</a>
          <a href="#make">Make an exercise</a>
          <a href="#grade">Grade a class</a>
          <a href=${PLAYGROUND}>Playground</a>
        </nav>
        <button @click=${choose}>Open an exercise or a hand-in…</button>
      </header>
      ${keyed(this.route, html`<main class="scrolls">${this.#page()}</main>`)}`;
  }

  #page() {
    switch (this.route?.page) {
      case "course":
        return this.#course(this.route);
      case "maker":
        return html`<unweave-maker .isTrial=${this.route.isTrial}></unweave-maker>`;
      case "grader":
        return html`<unweave-grader .place=${this.route.place}></unweave-grader>`;
      case "exercise":
        return html`<unweave-exercise .assignment=${this.route.assignment}></unweave-exercise>`;
      case undefined:
        return html`<p class="empty">Loading…</p>`;
    }
  }

  #course({ failure, news }: { failure?: string; news?: string }) {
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
    const other = (attempt: Attempt & { key: string }) => {
      // Earlier answers open as a hand-in does, to be looked at or carried on with.
      const file = isEarlier(attempt.key) ? writeSubmission(attempt) : attempt.exercise;
      return html`<li class="row">
        <button class="link grow" @click=${() => this.#open(new Blob([file]))}>${attempt.title}</button>
        ${isEarlier(attempt.key) ? html`<span class="muted small">Earlier answers</span>` : renderProgress(attempt)}
      </li>`;
    };
    return html`<div class="course stack">
      ${failure ? html`<p class="callout bad" role="alert">${failure}</p>` : nothing}
      ${news ? html`<p class="callout good" role="status">${news}</p>` : nothing}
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
      <h2>Keep your work</h2>
      <p class="muted">
        A browser may clear what a site has saved. Safari does so after seven days without a visit. One file holds your
        answers and your drafts from the playground, and also takes them to another computer.
      </p>
      <div class="row">
        <button @click=${() => download("unweave-work.json", writeBackup(), "application/json")}>
          Save all my work
        </button>
        <button @click=${() => chooseFile(".json", (file) => void this.#open(file))}>Restore my work…</button>
      </div>
    </div>`;
  }
}
