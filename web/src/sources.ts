// Where a viewer's files come from. None is read here, and none is sent anywhere.

import { namesOf, outerFile } from "./paths.js";
import type { Source } from "./protocol.js";

export function ofFiles(files: Iterable<File>): Source {
  return { files: [...files].map((it) => [it.webkitRelativePath || it.name, it]) };
}

export async function ofAddress(text: string, signal: AbortSignal): Promise<Source> {
  if (/^data:/i.test(text)) return { files: [["model", text]] };
  const address = /^blob:/i.test(text) ? undefined : new URL(text, document.baseURI);
  const [shown, path] = address ? [text, address.pathname] : ["the model", ""];
  if (address) address.pathname = outerFile(path);
  const response = await fetch(address ?? text, { signal }).catch(() => {
    signal.throwIfAborted();
    const hint =
      address?.protocol === "file:"
        ? "; a page on a disk may read no file, so use `samepix share`"
        : "";
    throw new Error(`${shown}: cannot read it${hint}`);
  });
  if (!response.ok) throw new Error(`${shown}: the server answers ${response.status}`);
  const content = await response.blob();
  if (!address) return { files: [["model", content]] };
  // After a redirect, the model's other files lie beside its new place.
  const moved =
    response.redirected && path === address.pathname ? new URL(response.url) : undefined;
  const files = namesOf(moved?.pathname ?? path).map((it): [string, Blob] => [it, content]);
  return { files, server: (moved ?? address).href };
}

type Listing = Source["files"];

async function belowEntry(entry: FileSystemEntry): Promise<Listing> {
  if (entry.isFile) {
    const file = await new Promise<File>((...ends) => (entry as FileSystemFileEntry).file(...ends));
    return [[entry.fullPath.slice(1), file]];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const children: FileSystemEntry[] = [];
  // A folder is listed a hundred entries at a time.
  for (let count = -1; count < children.length;) {
    count = children.length;
    children.push(
      ...(await new Promise<FileSystemEntry[]>((...ends) => reader.readEntries(...ends))),
    );
  }
  return (
    await Promise.all(children.filter((it) => !it.name.startsWith(".")).map(belowEntry))
  ).flat();
}

async function belowHandle(handle: FileSystemHandle, folder = ""): Promise<Listing> {
  const path = folder + handle.name;
  if (handle.kind === "file") return [[path, await (handle as FileSystemFileHandle).getFile()]];
  const children: Promise<Listing>[] = [];
  for await (const [name, child] of handle as FileSystemDirectoryHandle) {
    if (!name.startsWith(".")) children.push(belowHandle(child, `${path}/`));
  }
  return (await Promise.all(children)).flat();
}

/** All is taken from the item before the first `await`, since a drop is emptied once its event is over. */
async function listingOf(
  item: DataTransferItem & { getAsFileSystemHandle?(): Promise<FileSystemHandle> },
): Promise<Listing> {
  const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
  if (!entry?.isDirectory) return file ? [[file.name, file]] : [];
  // Chromium cannot read entries in a page that was opened from a disk. Other browsers have only those.
  const handle = location.protocol === "file:" && item.getAsFileSystemHandle?.();
  return handle ? belowHandle(await handle) : belowEntry(entry);
}

export async function ofDrop({ items }: DataTransfer): Promise<Source> {
  const files = (await Promise.all([...items].map(listingOf))).flat();
  if (!files.length) throw new Error("the folder holds no model");
  return { files };
}
