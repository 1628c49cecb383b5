/** The pages of docs/ by their names, as scripts/manual.js renders them. */
declare module "virtual:manual" {
  const pages: Record<string, { title: string; html: string }>;
  export default pages;
}
