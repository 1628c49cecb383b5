// Tells pages from models, without loading what reads pages.

import type { Arguments } from "../arguments";

export const isMarkdown = (path: string): boolean => /\.(md|markdown)$/i.test(path);

export const isPage = (path: string): boolean => isMarkdown(path) || /\.html?$/i.test(path);

/**
 * With `--language`, any file is a model. A folder takes `--demos`, or else the check of a folder of models could pass
 * on the demos in its README.
 */
export function namesPages(args: Arguments): boolean {
  const { operands } = args;
  return args.has("demos") || (!args.has("language") && operands.length > 0 && operands.every(isPage));
}
