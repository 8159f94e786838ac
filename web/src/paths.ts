// Files are called by the paths of their addresses.

/** The archive that a path such as `/parts.zip/bolt.stl` leads into, or else the path itself. */
export function outerFile(path: string): string {
  return path.replace(/(\.zip)\/.*/i, "$1");
}

/** The names to list for the model at `path`: its own, and that of any archive around it. */
export function namesOf(path: string): string[] {
  const decoded = (text: string): string =>
    decodeURIComponent(text.replace(/%(?![0-9a-f]{2})/gi, "%25"));
  return [...new Set([outerFile(path), path])].map(decoded);
}

/** Only the path is set, so no name leads to another host. */
export function addressOf(name: string, server: string | URL): URL {
  const pathname = name.split("/").map(encodeURIComponent).join("/");
  return Object.assign(new URL(server), { pathname, search: "", hash: "" });
}
