package e2e

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/examples/wise"
	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/sim"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/client"
)

// wisePass is a simulated pass, and the folder to which its products go.
type wisePass struct {
	*system
	losses sim.PassReport
	folder string
	// sent is the capture, with all its damage.
	sent string
}

func TestAPassWithKnownLossesYieldsEveryProduct(t *testing.T) {
	t.Parallel()
	p := &wisePass{system: newSystem(t), folder: filepath.Join(t.TempDir(), "out"), sent: filepath.Join(t.TempDir(), "pass.bin")}
	p.must(json.Unmarshal(p.run("sim", "--pass", "6", "--out", p.sent, "--start", "2026-01-05T10:00:00Z"), &p.losses))
	// A file in the folder's place makes delivery fail, until after a kill.
	p.must(os.WriteFile(p.folder, nil, 0o600))
	station, statusServer := freeAddress(t), freeAddress(t)
	mission := p.missionWith(station,
		"tcp_client: "+station, "tcp_server: "+station+"\n        contact: {silence: 2s, status_server: "+statusServer+"}",
		"# delivery: {name: operations, folder: delivered}", fmt.Sprintf("delivery: {name: operations, folder: %q, retry: 50ms}", p.folder))
	process := p.up(mission)

	status := p.dial(statusServer)
	_, err := p.dial(station).Write(testkit.ReadFile(t, p.sent))
	p.must(err)
	p.checkStatusPacket(status)
	p.checkContact()
	p.checkReceivedFiles()
	testkit.Eventually(t, func() error { return p.hasEvent("delivery.failed") })
	process.Stop(os.Kill)
	p.must(os.Remove(p.folder))
	p.up(mission)
	testkit.Eventually(t, func() error { return p.hasEvent("delivery.done") })

	p.checkSummary()
	p.checkFAR()
	p.checkFramesAndPackets()
	p.checkImages()
	p.checkValues()
	p.checkMadeOnRequest()
	p.checkIngestedAgain()
}

func (p *wisePass) missionWith(station string, edits ...string) string {
	mission, err := wise.Write(p.t.TempDir(), station, freeAddress(p.t))
	p.must(err)
	p.must(os.WriteFile(mission, []byte(testkit.Edit(p.t, string(testkit.ReadFile(p.t, mission)), edits...)), 0o600))
	return mission
}

func (p *wisePass) dial(address string) (conn net.Conn) {
	testkit.Eventually(p.t, func() (err error) {
		conn, err = net.Dial("tcp", address)
		return err
	})
	p.t.Cleanup(func() { _ = conn.Close() })
	p.must(conn.SetDeadline(time.Now().Add(30 * time.Second)))
	return conn
}

func (p *wisePass) get(resource string, out any) error {
	return client.New(p.listen).JSON(p.t.Context(), http.MethodGet, client.SpacecraftPath("wise", resource), nil, nil, out)
}

// hasEvent reads the events until it meets one of the kind.
func (p *wisePass) hasEvent(kind string) error {
	cmd := p.command("tail", "events", "--from-start")
	lines, err := cmd.StdoutPipe()
	p.must(err)
	p.must(cmd.Start())
	defer time.AfterFunc(5*time.Second, func() { _ = cmd.Process.Kill() }).Stop()
	defer func() { _, _ = cmd.Process.Kill(), cmd.Wait() }()
	for records := json.NewDecoder(lines); ; {
		var record json.RawMessage
		if records.Decode(&record) != nil {
			return fmt.Errorf("no event %s", kind)
		}
		if bytes.Contains(record, []byte(`"`+kind+`"`)) {
			return nil
		}
	}
}

func (p *wisePass) checkStatusPacket(status io.Reader) {
	// FramesRxd, RSCorrections and RSUncorrected, from byte 37.
	want := fmt.Sprintf("%08d%08d%08d", p.losses.Frames-p.losses.IdleFrames, p.losses.CorrectedSymbols, p.losses.Uncorrectable)
	for packet := make([]byte, 256); string(packet[37:61]) != want; {
		if _, err := io.ReadFull(status, packet); err != nil {
			p.t.Fatalf("no status packet has the counts %s; the last is %q: %v", want, packet, err)
		}
	}
}

func (p *wisePass) checkContact() {
	var list api.ContactList
	testkit.Eventually(p.t, func() error {
		list = api.ContactList{}
		if err := p.get("contacts", &list); err != nil || len(list.Contacts) != 1 || list.Contacts[0].Products == "" {
			return errors.Join(fmt.Errorf("the contacts are %+v", list), err)
		}
		return nil
	})
	contact := list.Contacts[0]
	if int(contact.CorrectedSymbols) != p.losses.CorrectedSymbols || int(contact.Losses["uncorrectable_frames"]) != p.losses.Uncorrectable {
		p.t.Errorf("the contact is %+v, want %d corrections and %d uncorrectable frames", contact, p.losses.CorrectedSymbols, p.losses.Uncorrectable)
	}
	for vc, want := range p.losses.Channels {
		if !slices.Contains(contact.Channels, api.ChannelFigure{VC: vc, Frames: uint64(want.Frames), Missing: uint64(len(want.MissingFrames))}) {
			p.t.Errorf("the contact has %+v, want channel %d to be %+v", contact.Channels, vc, want)
		}
	}
}

func (p *wisePass) checkReceivedFiles() {
	testkit.Eventually(p.t, func() error {
		var list api.FileList
		if err := p.get("files", &list); err != nil || len(list.Files) != len(p.losses.Files) {
			return errors.Join(fmt.Errorf("%d files were received, want %d", len(list.Files), len(p.losses.Files)), err)
		}
		for _, sent := range p.losses.Files {
			if whole := slices.ContainsFunc(list.Files, func(f api.ReceivedFile) bool { return f.SHA256 == sent.SHA256 }); whole != (sent.LostPDUs == 0) {
				return fmt.Errorf("%+v is whole: %t", sent, whole)
			}
		}
		return nil
	})
}

// checkMadeOnRequest asks for a range around the pass, which must give the same data.
func (p *wisePass) checkMadeOnRequest() {
	var again api.ProductSet
	request := api.ProductRequest{Authorship: operator, From: tai.Now().Add(-time.Hour).String(), To: tai.Now().String()}
	p.must(client.New(p.listen).JSON(p.t.Context(), http.MethodPost, client.SpacecraftPath("wise", "products"), nil, request, &again))
	if len(again.Files) != len(p.delivered()) {
		p.t.Errorf("the request gave %d files, and the contact %d", len(again.Files), len(p.delivered()))
	}
	for _, file := range again.Files {
		// The contact may have ended before the last idle frame.
		if strings.HasSuffix(file.Name, ".bin") && !strings.Contains(file.Name, "_CADU_") {
			p.checkDigest(file.Name[len("WIS_"):len(file.Name)-len("_2026_005_10_00_00.bin")], file.SHA256)
		}
	}
}

// checkIngestedAgain gives each kind of file to a system that never saw the pass.
func (p *wisePass) checkIngestedAgain() {
	values := func(s *system) []sample {
		samples, err := s.query("-p", "BUS_VOLTAGE", "-p", "TRANSMITTER_TEMP", "-p", "QUATERNION", "-p", "TASK")
		p.must(err)
		return samples
	}
	want := values(p.system)
	if len(want) == 0 {
		p.t.Fatal("the pass has no values")
	}
	for _, kinds := range [][]string{
		{"HRP_CADU"},
		{"WTCCS_FRM_VC00", "WTCCS_FRM_VC01", "WTCCS_FRM_VC10"},
		{"HRP_PKT_VC00", "HRP_PKT_VC01", "HRP_PKT_VC10"},
		{"HRP_PKT_1001"},
	} {
		fresh := newSystem(p.t)
		process := fresh.up(p.missionWith(freeAddress(p.t)))
		for _, kind := range kinds {
			fresh.run("ingest", p.path(kind, "bin"), "--wait")
		}
		if got := values(fresh); !slices.Equal(got, want) {
			p.t.Errorf("%s gave %d values, which are not the pass's %d", strings.Join(kinds, ", "), len(got), len(want))
		}
		process.Stop(os.Kill)
	}
}
