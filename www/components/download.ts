// Hands files to the user.

/** Saves `content` as a file. */
export function download(name: string, content: Blob | string, type = "text/plain"): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(content instanceof Blob ? content : new Blob([content], { type }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Asks the user for one file or more, or for all those in a folder. */
export function chooseFiles(chosen: (files: File[]) => void, { isFolder = false } = {}): void {
  const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
  input.webkitdirectory = isFolder;
  input.onchange = () => input.files?.length && chosen([...input.files]);
  input.click();
}

/** Asks the user for a file. */
export function chooseFile(accept: string, chosen: (file: File) => void): void {
  const input = Object.assign(document.createElement("input"), { type: "file", accept });
  input.onchange = () => input.files?.[0] && chosen(input.files[0]);
  input.click();
}
