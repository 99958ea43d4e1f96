package e2e

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/sim"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
)

func (f *flight) awaitFile(wanted func(api.ReceivedFile) bool) {
	f.t.Helper()
	testkit.Eventually(f.t, func() error {
		var list api.FileList
		if err := f.get("files", &list); err != nil || len(list.Files) != 1 || !wanted(list.Files[0]) {
			return fmt.Errorf("the files are %+v: %w", list, err)
		}
		return nil
	})
}

func TestFilesGoBothWaysInClass2DespiteLossesAnInhibitAndAKill(t *testing.T) {
	data := make([]byte, 150_001)
	_, _ = rand.NewChaCha8([32]byte{2}).Read(data)
	f := fly(t, sim.Options{FrameLoss: 0.1, Acknowledged: true, File: &cfdp.File{SourceName: "log", DestinationName: "../../events.log", Data: data}},
		"file_transfer:", "file_transfer:\n      acknowledged: true", "file_downlink: {", "file_downlink: {timer: 500ms, attempts: 10, ")
	first := f.up(f.mission)
	f.must(f.tellQueue(t.Context(), "inhibit"))
	f.awaitFile(func(file api.ReceivedFile) bool {
		return file.Received > 100_000
	})
	first.Stop(syscall.SIGKILL)

	f.up(f.mission)
	// By then the spacecraft has sent its EOF PDU more than once.
	f.awaitFile(func(file api.ReceivedFile) bool { return file.State == api.FilePartial })
	_, err := output(f.command("files", "get", "events.log", "--out", t.TempDir()))
	f.must(contains(fmt.Sprint(err), "not complete", "--partial"))
	if got := f.arrived(); len(got) > 0 {
		t.Fatalf("in spite of the inhibit, the spacecraft has %v", got)
	}
	testkit.Eventually(t, func() error { return f.tellQueue(t.Context(), "enable") }) // once the old lease has lapsed
	f.awaitFile(func(file api.ReceivedFile) bool { return file.State == api.FileComplete })
	if path := strings.TrimSpace(string(f.run("files", "get", "events.log", "--out", t.TempDir()))); !bytes.Equal(testkit.ReadFile(t, path), data) {
		t.Errorf("%s is not what was sent", path)
	}
	f.must(contains(f.run("files", "list"), "events.log", "complete", "modular"))

	f.must(f.tellQueue(t.Context(), "release"))
	upload := f.submit("transfers", api.TransferRequest{SendOptions: request("").SendOptions, Destination: "/ram/table", Data: data[:30_000]})
	f.awaitEnd(upload.ID, api.CommandCompleted)
	if !slices.ContainsFunc(f.arrived(), func(a sim.Arrival) bool { return a.File != nil && bytes.Equal(a.File.Data, data[:30_000]) }) {
		t.Error("the upload is completed, but the spacecraft does not have the file")
	}
	testkit.Eventually(t, func() error {
		return contains(f.run("cmd", "history"), "file reply", "NAK for transaction 1 of entity 2", "Finished for", "the spacecraft has the whole file")
	})
	testkit.Eventually(t, func() error {
		return contains(f.run("tail", "events", "--from-start", "--no-follow"), "file.receiving", "file.complete")
	})
}
