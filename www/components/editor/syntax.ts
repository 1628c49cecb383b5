// Colours the text as it is typed. What the text means is left to the real front ends.

import { HighlightStyle, StreamLanguage, type StringStream } from "@codemirror/language";
import { tags } from "@lezer/highlight";

interface Vocabulary {
  keywords: string[];
  types: string[];
  literals: string[];
  lineComment: string;
  ignoresCase: boolean;
  /** A line that starts a block. */
  opens: RegExp;
}

const words = (text: string) => text.split(/\s+/);

export const VOCABULARIES = {
  murphi: {
    keywords: words(`alias assert assume begin by cangetto case choose clear const cover do else elsif end endalias
      endchoose endexists endfor endforall endfunction endif endprocedure endrecord endrule endruleset endstartstate
      endswitch endwhile error exists for forall function if invariant ismember isundefined liveness multisetadd
      multisetcount multisetremove multisetremovepred of procedure put return rule ruleset startstate switch then to
      type undefine var while`),
    types: words("array boolean enum multiset record scalarset union"),
    literals: words("true false undefined"),
    lineComment: "--",
    ignoresCase: true,
    opens: /(\b(begin|do|then|else|record|const|type|var)|==>)\s*(--.*)?$/i,
  },
  promela: {
    keywords: words(`active assert atomic break d_step do else empty enabled eval fi for full goto hidden if in init
      inline len local ltl nempty never nfull od of printf printm proctype provided run select show skip timeout
      typedef xr xs unless priority get_priority set_priority pc_value trace notrace`),
    types: words("bit bool byte chan int mtype pid short unsigned"),
    literals: words("true false _pid _nr_pr _last _priority"),
    lineComment: "//",
    ignoresCase: false,
    opens: /\{\s*$/,
  },
} satisfies Record<string, Vocabulary>;

function define(name: string, vocabulary: Vocabulary) {
  const { keywords, types, literals, lineComment, ignoresCase } = vocabulary;
  const classes = new Map([
    ...keywords.map((word) => [word, "keyword"] as const),
    ...types.map((word) => [word, "typeName"] as const),
    ...literals.map((word) => [word, "atom"] as const),
  ]);

  function token(stream: StringStream, state: { inComment: boolean }): string | null {
    if (state.inComment || stream.match("/*")) {
      state.inComment = !stream.match(/^.*?\*\//);
      if (state.inComment) stream.skipToEnd();
      return "comment";
    }
    if (stream.eatSpace()) return null;
    if (stream.match(lineComment)) {
      const isHint = stream.peek() === "@";
      stream.skipToEnd();
      return isHint ? "meta" : "comment";
    }
    if (stream.match(/^#\s*\w+/)) return "meta";
    if (stream.match(/^["“](\\.|[^"”\\])*["”]?/)) return "string";
    if (stream.match(/^\d\w*/)) return "number";
    if (stream.match(/^(==>|::)/)) return "keyword";
    if (stream.match(/^\w+/))
      return classes.get(ignoresCase ? stream.current().toLowerCase() : stream.current()) ?? null;
    stream.next();
    return null;
  }

  return StreamLanguage.define({
    name,
    token,
    startState: () => ({ inComment: false }),
    languageData: {
      commentTokens: { line: lineComment, block: { open: "/*", close: "*/" } },
      closeBrackets: { brackets: ["(", "[", "{", '"'] },
    },
  });
}

export const LANGUAGES = {
  murphi: define("murphi", VOCABULARIES.murphi),
  promela: define("promela", VOCABULARIES.promela),
};

export const highlightStyle = HighlightStyle.define([
  { tag: tags.keyword, color: "var(--keyword)" },
  { tag: tags.typeName, color: "var(--type)" },
  { tag: [tags.atom, tags.number], color: "var(--literal)" },
  { tag: tags.string, color: "var(--string)" },
  { tag: tags.comment, color: "var(--muted)", fontStyle: "italic" },
  { tag: tags.meta, color: "var(--accent)" },
]);
