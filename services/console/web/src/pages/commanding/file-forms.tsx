import { type Draft, Sender } from "./sender";
import { readTiming, textOf, TimingFields } from "./timing";

const mebibyte = 1 << 20;

function fileOf(fields: FormData, name: string): File | undefined {
  const file = fields.get(name);
  return file instanceof File && file.name !== "" ? file : undefined;
}

/** A file's bytes in Base64. The server, not the browser, works out a text's encoding. */
async function base64(file: File | undefined, maxMiB: number): Promise<string | undefined> {
  if (!file) return undefined;
  if (file.size > maxMiB * mebibyte) throw new Error(`${file.name} has more than ${maxMiB} MiB.`);
  const buffer = await file.arrayBuffer().catch(() => {
    throw new Error(`${file.name} cannot be read. If it has changed on disk, choose it again.`);
  });
  const chunk = 8192;
  let text = "";
  for (let at = 0; at < buffer.byteLength; at += chunk) text += String.fromCharCode(...new Uint8Array(buffer.slice(at, at + chunk)));
  return btoa(text);
}

async function readCommandFile(fields: FormData): Promise<Draft> {
  const file = fileOf(fields, "file");
  return { what: file?.name ?? "", body: { name: file?.name, content: await base64(file, 16), binary: await base64(fileOf(fields, "binary"), 16) } };
}

export function CommandFileForm({ spacecraft }: { spacecraft: string }) {
  return (
    <Sender spacecraft={spacecraft} resource="command-files" read={readCommandFile}>
      <label class="field">
        Command file (CMF)
        <input type="file" name="file" required />
      </label>
      <label class="field">
        Binary file, if it names one with *BINARY_FILE
        <input type="file" name="binary" />
      </label>
    </Sender>
  );
}

async function readTransfer(fields: FormData): Promise<Draft> {
  const file = fileOf(fields, "file");
  const destination = textOf(fields, "destination").trim();
  return { what: destination, body: { source: file?.name, destination, data: await base64(file, 2), ...readTiming(fields) } };
}

export function TransferForm({ spacecraft }: { spacecraft: string }) {
  return (
    <Sender spacecraft={spacecraft} resource="transfers" read={readTransfer}>
      <label class="field">
        File to send
        <input type="file" name="file" required />
      </label>
      <label class="field">
        Destination on board
        <input name="destination" required autocomplete="off" spellcheck={false} />
      </label>
      <p class="muted">No command goes until the transfer has ended.</p>
      <TimingFields />
    </Sender>
  );
}
