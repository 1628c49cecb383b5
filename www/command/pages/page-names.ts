// Tells pages from models, without loading what reads pages.

import type { Arguments } from "../arguments";
import { filesAt } from "../files";

export const isMarkdown = (path: string): boolean => /\.(md|markdown)$/i.test(path);

export const isPage = (path: string): boolean => isMarkdown(path) || /\.html?$/i.test(path);

/** Whether each operand is a page, or a folder that has some. With `--language`, any file is a model. */
export function namesPages(args: Arguments): boolean {
  const { operands } = args;
  return !args.has("language") && operands.length > 0 && operands.every((path) => filesAt(path).some(isPage));
}
