// The classroom's controls.

export const editor = (page) => page.getByRole("textbox", { name: "Model" });
export const button = (page, name) => page.getByRole("button", { name, exact: true });
export const press = (page, name) => button(page, name).click();

/** Replaces the first editable line. */
export async function answer(page, text) {
  await page.locator(".cm-editable").first().click();
  await page.keyboard.press("End");
  await page.keyboard.press("Shift+Home");
  await page.keyboard.insertText(text);
}
