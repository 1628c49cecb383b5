// The exercises that come with Unweave.

import { readExercise } from "../exercise/file";

const FILES = import.meta.glob<string>("../../models/course/*.md", { query: "?raw", import: "default", eager: true });

/** In the order of their files. A lesson's name is its file's without the number, so that links outlast a new order. */
export const COURSE = Object.entries(FILES).map(([path, file]) => ({
  name: path.replace(/^.*\/\d+-|\.md$/g, ""),
  file,
  exercise: readExercise(file),
}));
