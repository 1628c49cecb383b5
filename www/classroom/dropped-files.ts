// The files that a teacher drops or chooses, with their paths.

import { ARCHIVE_LIMITS, type InputFile, isArchive, isHidden } from "../formats/archive";
import { LARGEST_UNPACKED } from "../formats/packing";
import { FormatError } from "../formats/reading";

function inputOf(path: string, open: () => Promise<File>): InputFile {
  async function read() {
    const file = await open();
    const limit = isArchive(path) ? ARCHIVE_LIMITS.bytes : LARGEST_UNPACKED;
    if (file.size > limit) throw new FormatError(`it holds more than ${limit >> 20} MiB`);
    return new Uint8Array(await file.arrayBuffer());
  }
  return { path, read };
}

export function inputsOf(files: File[]): InputFile[] {
  return files
    .map((file) => inputOf(file.webkitRelativePath || file.name, async () => file))
    .filter(({ path }) => !isHidden(path));
}

async function inputsAt(entry: FileSystemEntry): Promise<InputFile[]> {
  const path = entry.fullPath.replace(/^\//, "");
  if (isHidden(path)) return [];
  if (entry.isFile)
    return [inputOf(path, () => new Promise((...settle) => (entry as FileSystemFileEntry).file(...settle)))];
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const inputs: InputFile[] = [];
  try {
    // A browser gives a folder's entries a hundred at a time.
    for (;;) {
      const entries = await new Promise<FileSystemEntry[]>((...settle) => reader.readEntries(...settle));
      if (entries.length === 0) return inputs;
      inputs.push(...(await Promise.all(entries.map(inputsAt))).flat());
    }
  } catch (error) {
    return [...inputs, { path, read: () => Promise.reject(error) }];
  }
}

/** Must be called during the event, after which the browser empties the transfer. */
export async function inputsDropped(transfer: DataTransfer): Promise<InputFile[]> {
  const lists = [...transfer.items].map(async (item) => {
    const entry = item.webkitGetAsEntry();
    const file = item.getAsFile();
    return entry?.isDirectory ? inputsAt(entry) : inputsOf(file ? [file] : []);
  });
  return (await Promise.all(lists)).flat();
}
