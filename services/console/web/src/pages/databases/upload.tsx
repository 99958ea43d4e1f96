import { useState } from "preact/hooks";
import { ApiError, craftRoute, post } from "../../core/api";
import { type Authorship, ChangeDialog } from "../../ui/dialog";
import { toast } from "../../ui/toast";
import { ProblemTable } from "./problems";
import type { Problem, Pushed } from "./types";

const maxMiB = 128;

function readBase64(file: File): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve((reader.result as string).split(";base64,")[1] ?? "");
    // A browser does not read a file that was saved again after it was chosen.
    reader.onerror = () => reject(new Error(`${file.name} cannot be read. If it has changed, choose it again.`));
    reader.readAsDataURL(file);
  });
}

export function UploadDialog({ spacecraft, onPushed, onClose }: { spacecraft: string; onPushed: (pushed: Pushed) => void; onClose: () => void }) {
  const [problems, setProblems] = useState<Problem[]>([]);
  const upload = async (by: Authorship, fields: FormData) => {
    setProblems([]);
    const chosen = fields.getAll("files") as File[];
    if (chosen.reduce((sum, file) => sum + file.size, 0) > maxMiB * 2 ** 20) throw new Error(`A database's files may have at most ${maxMiB} MiB together.`);
    const body = { ...by, files: await Promise.all(chosen.map(async (file) => ({ name: file.name, data: await readBase64(file) }))) };
    try {
      const pushed = await post<Pushed>(craftRoute(spacecraft, ["databases"]), body);
      toast(pushed.new ? `Version ${pushed.version} is uploaded. Activate it to use it.` : `These files are version ${pushed.version} already.`);
      onPushed(pushed);
    } catch (thrown) {
      if (thrown instanceof ApiError && thrown.status === 422) {
        // The refusal names the first error, and is shown even if the rest cannot be had.
        const check = await post<{ problems: Problem[] }>(craftRoute(spacecraft, ["databases", "checks"]), body).catch(() => undefined);
        setProblems(check?.problems ?? []);
      }
      throw thrown;
    }
  };
  return (
    <ChangeDialog title="Upload a database" action="Upload" onSubmit={upload} onClose={onClose}>
      <p>Choose all of one database: XTCE, or workbooks. Nothing changes for {spacecraft} until you activate it.</p>
      <label class="field">
        Files
        <input type="file" name="files" multiple required onChange={() => setProblems([])} />
      </label>
      {problems.length > 0 && (
        <div class="databases-inset">
          <ProblemTable problems={problems} />
        </div>
      )}
    </ChangeDialog>
  );
}
