// Bundles the console into dist/app, which the binary embeds. Each file is stored compressed.
import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { basename } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

const outdir = "dist/app";
const { outputFiles } = await build({
  entryPoints: ["src/main.tsx"],
  entryNames: "[name]-[hash]",
  outdir,
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  write: false,
});

const files = new Map(outputFiles.map((file) => [basename(file.path), file.contents]));
let page = await readFile("src/index.html", "utf8");
for (const name of files.keys()) {
  page = page.replace(name.replace(/-\w+\./, "."), name);
}
files.set("index.html", page);
files.set("icon.svg", await readFile("src/icon.svg"));

await rm(outdir, { recursive: true, force: true });
await mkdir(outdir, { recursive: true });
for (const [name, contents] of files) {
  await writeFile(`${outdir}/${name}.gz`, gzipSync(contents, { level: 9 }));
}
