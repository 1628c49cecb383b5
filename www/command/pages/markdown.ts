// Turns Markdown into just enough HTML to find its demos, with every line where it was.
// A CommonMark parser would miss the indented fences of MkDocs's boxes and tabs.

const OPENING_FENCE = /^((?:[ \t>]|[-*+] |\d+[.)] )*)(`{3,}(?!.*`)|~{3,})[ \t]*(?:\{[ \t]*\.?)?([\w-]*)/;

/** Code in a sentence, then the markup that matters, and then any other `<`. */
const MARKUP = /(`+)[^\n]*?\1|<!--[^]*?-->|<(unweave-model|script|pre|iframe)\b[^]*?<\/\2\s*>|</gi;

const escaped = (text: string) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll("`", "&#96;");

function withFencesAsHtml(markdown: string): string {
  let html = "";
  let open: { margin: RegExp; fence: RegExp } | undefined;
  for (const line of markdown.split(/\r\n?|\n/)) {
    if (open) {
      const code = line.replace(open.margin, "");
      if (open.fence.test(code)) open = undefined;
      html += open ? `${escaped(code)}\n` : "</code></pre>\n";
      continue;
    }
    const [, margin, fence, language] = OPENING_FENCE.exec(line) ?? [];
    if (margin === undefined || !fence) {
      html += `${line}\n`;
      continue;
    }
    open = {
      margin: new RegExp(`^[ \\t>]{0,${margin.length}}`),
      fence: new RegExp(`^ {0,3}${fence[0]}{${fence.length},}\\s*$`),
    };
    // The line ends inside the tag, so that the code does not start with an empty line.
    html += `<pre><code class="language-${language}"\n>`;
  }
  return open ? `${html}</code></pre>` : html;
}

export function markdownAsHtml(markdown: string): string {
  const keepMarkup = (text: string, ticks?: string) => (ticks || text === "<" ? escaped(text) : text);
  return withFencesAsHtml(markdown).replace(MARKUP, keepMarkup);
}
