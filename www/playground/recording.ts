// A check with the history of its counts, for the graphs.

import type { Progress, Report } from "../generated/types";
import type { Host } from "../library/host";
import type { CheckInput } from "../library/check-input";
import { Run } from "../library/run";

const MOST_SAMPLES = 600;
const MOST_OUTPUT = 100_000;
/** Early samples come faster than this, and drawing each would slow a quick check down. */
const REDRAW_MS = 90;

export class Recording {
  readonly run: Run;
  readonly done: Promise<Report>;
  samples: Progress[] = [];
  /** The end of what the model has printed. */
  output = "";
  report?: Report;

  constructor(host: Host, { source, options }: CheckInput, changed: () => void) {
    let redraw: ReturnType<typeof setTimeout> | undefined;
    const redrawSoon = () =>
      (redraw ??= setTimeout(() => {
        redraw = undefined;
        changed();
      }, REDRAW_MS));
    const onProgress = (progress: Progress) => {
      // A check that needs more than the starter module begins again on the whole one.
      if (progress.seconds < (this.progress?.seconds ?? 0)) {
        this.samples = [];
        this.output = "";
      }
      if (this.samples.length >= MOST_SAMPLES) this.samples = thinned(this.samples, progress.seconds);
      this.samples.push(progress);
      redrawSoon();
    };
    const onOutput = (text: string) => (this.output = (this.output + text).slice(-MOST_OUTPUT));
    this.run = new Run(host, source, { ...options, onProgress, onOutput }, redrawSoon);
    this.done = this.run.report.then((report) => {
      clearTimeout(redraw);
      this.report = report;
      changed();
      return report;
    });
  }

  get progress(): Progress | undefined {
    return this.samples.at(-1);
  }

  /** One count against time. */
  curve(measure: (sample: Progress) => number): { x: number[]; y: number[] } {
    return { x: this.samples.map(({ seconds }) => seconds), y: this.samples.map(measure) };
  }
}

/** At most half as many samples, spread evenly over the time. */
function thinned(samples: Progress[], seconds: number): Progress[] {
  const slot = (sample?: Progress) => sample && Math.floor((sample.seconds / seconds) * (MOST_SAMPLES / 2));
  return samples.filter((sample, index) => slot(sample) !== slot(samples[index - 1]));
}
