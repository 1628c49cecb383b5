// The text of every example, which is downloaded when one is first opened.

export const TEXTS = import.meta.glob<string>("../../models/*.{m,pml}", {
  query: "?raw",
  import: "default",
  eager: true,
});
