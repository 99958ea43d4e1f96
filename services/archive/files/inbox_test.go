package files

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"mime"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// ground is an inbox with a clock.
type ground struct {
	*inbox
	t      *testing.T
	now    tai.Time
	offset int64
}

func newGround(t *testing.T) *ground {
	settings := config.DefaultFileDownlink()
	settings.MaxOpen = 3
	return &ground{t: t, now: must(tai.Parse("2026-01-01T00:00:00Z")), inbox: must(openInbox(t.Context(), newShelf(objects.Folder(t.TempDir()), "craft"), &settings, 994))}
}

func (g *ground) check(err error) {
	if g.t.Helper(); err != nil {
		g.t.Fatal(err)
	}
}

func (g *ground) restart() {
	g.check(g.save(g.t.Context()))
	g.inbox = must(openInbox(g.t.Context(), g.shelf, g.settings, 994))
}

func (g *ground) give(live bool, pdus ...cfdp.PDU) {
	for _, p := range pdus {
		g.now, g.offset = g.now.Add(time.Millisecond), g.offset+1
		g.check(g.receive(g.t.Context(), arrival{p, g.now, g.offset, live}))
	}
}

// expect compares each file's state, holes and bytes, oldest first.
func (g *ground) expect(want ...string) {
	g.t.Helper()
	g.check(g.save(g.t.Context()))
	s := &Service{store: g.shelf.store}
	var got []string
	for _, f := range slices.Backward(must(s.list(g.t.Context(), request{spacecraft: "craft", limit: 99})).Files) {
		var content strings.Builder
		download := must(s.download(g.t.Context(), request{spacecraft: "craft", id: f.ID, partial: true}))
		g.check(download.Write(&content))
		if kind, as, _ := mime.ParseMediaType(download.Header.Get("Content-Disposition")); kind != "attachment" || as["filename"] != f.Name {
			g.t.Errorf("%s is downloaded as %v", f.Name, download.Header)
		}
		got = append(got, fmt.Sprintf("%s %v %s", f.State, f.Holes, strings.ReplaceAll(content.String(), "\x00", "")))
	}
	if !slices.Equal(got, want) {
		g.t.Errorf("got %q\nwant %q", got, want)
	}
}

// pdusOf returns the Metadata PDU, one for every two letters, and the EOF PDU.
func pdusOf(sequence uint64, acknowledged bool, name, text string) []cfdp.PDU {
	h := cfdp.Header{Transaction: cfdp.Transaction{Source: 2, Sequence: sequence}, Destination: 1, EntityBytes: 1, SequenceBytes: 1, Acknowledged: acknowledged}
	pdus := []cfdp.PDU{{Header: h, Body: cfdp.Metadata{Size: uint64(len(text)), SourceName: name, DestinationName: name}}}
	for at := 0; at < len(text); at += 2 {
		pdus = append(pdus, cfdp.PDU{Header: h, Body: cfdp.FileData{Offset: uint64(at), Data: []byte(text[at : at+2])}})
	}
	return append(pdus, cfdp.PDU{Header: h, Body: cfdp.EOF{Size: uint64(len(text)), Checksum: must(cfdp.Modular.Sum([]byte(text)))}})
}

func TestPlaybackFillsAHoleAfterARestart(t *testing.T) {
	g, pdus := newGround(t), pdusOf(1, false, "log", "aabbcc")
	g.give(true, pdus[0], pdus[1], pdus[3], pdus[4])
	g.restart()
	g.expect("partial [[2 4]] aacc")
	g.now = g.now.Add(12 * time.Hour)
	g.give(false, pdus...)
	g.restart()
	g.give(false, pdus...)
	g.expect("complete [] aabbcc")
}

func TestAnyOrderWithRepeatsAndRestartsGivesOneWholeFile(t *testing.T) {
	for seed := range uint64(10) {
		g, pdus, random := newGround(t), pdusOf(1, false, "log", "aabbccdd"), rand.New(rand.NewPCG(seed, 0))
		pdus = append(pdus, pdus...)
		for _, i := range random.Perm(len(pdus)) {
			if g.give(true, pdus[i]); random.IntN(4) == 0 {
				g.restart()
			}
		}
		g.expect("complete [] aabbccdd")
	}
}

func TestAnotherFileWithTheSameIdNameAndStartIsKeptApart(t *testing.T) {
	g, second := newGround(t), pdusOf(1, false, "log", "aabbxx")
	for range 2 { // the second time as Kafka repeats it after a kill
		g.now, g.offset = must(tai.Parse("2026-01-01T00:00:00Z")), 0
		g.give(true, pdusOf(1, false, "log", "aabbcc")...)
		g.give(true, second[:2]...)
		g.restart()
		g.give(true, second[2:]...)
		g.expect("complete [] aabbcc", "complete [] aabbxx")
		g.restart()
	}
}

func TestAFileKeepsItsMetadataThoughAnEarlierOneWithItsIdLostItsOwn(t *testing.T) {
	g := newGround(t)
	g.give(true, pdusOf(1, false, "old", "aabb")[1:2]...)
	g.give(true, pdusOf(1, false, "new", "xxyy")...)
	g.expect("partial [[2 4]] aa", "complete [] xxyy")
}

func TestTheArchiveSaysWhereToReadOnFrom(t *testing.T) {
	g, pdus := newGround(t), pdusOf(1, false, "log", "aabb")
	g.give(true, pdus[:2]...)
	g.check(g.save(t.Context()))
	g.give(true, pdus[2])
	g.restart()
	// The last save may have been cut off between two files, so only the one before it counts.
	if g.saved.Next != 3 {
		t.Errorf("reading would start at %d, want 3", g.saved.Next)
	}
	g.offset = 0 // another Kafka log
	g.give(true, pdus[3])
	g.expect("complete [] aabb")
}

func TestTimersRestBetweenPassesAndPlaybackIsNotAnswered(t *testing.T) {
	g, pdus := newGround(t), pdusOf(1, true, "log", "aabb")
	g.give(false, pdusOf(2, true, "old", "zz")...)
	g.give(true, pdus[0], pdus[1], pdus[3])
	pass := func(seconds int) (sent string) {
		for range seconds {
			g.now = g.now.Add(time.Second)
			g.check(g.tick(t.Context(), g.now))
		}
		for _, p := range g.replies {
			sent += fmt.Sprintf("%T", p.Body)[len("cfdp."):][:1]
		}
		g.replies, g.now = nil, g.now.Add(6*time.Hour)
		return sent
	}
	got := []string{pass(1), pass(25), pass(500)}
	g.restart()
	got = append(got, pass(1))
	g.give(true, pdus[2])
	if want := []string{"ANN", "NNN", "NNNNNNNNNN", "N"}; !slices.Equal(got, want) || len(g.replies) != 1 {
		t.Errorf("got %q and then %v, want %q and a Finished PDU", got, g.replies, want)
	}
	g.expect("complete [] zz", "complete [] aabb")
}

func TestOffsetsTakeNoRoomAndOpenTransfersAreCounted(t *testing.T) {
	g := newGround(t)
	for i, offset := range []uint64{1 << 31, 60 << 20, 2, 2, 2} {
		p := pdusOf(uint64(i), false, "a", "aa")[1]
		p.Body = cfdp.FileData{Offset: offset, Data: []byte("aa")}
		g.give(true, p)
	}
	g.expect("failed [] ", "partial [[0 62914560]] aa", "receiving [[0 2]] aa", "receiving [[0 2]] aa", "receiving [[0 2]] aa")
	for _, name := range must(g.shelf.store.List(t.Context(), "files")) {
		if size := len(must(g.shelf.store.Read(t.Context(), name))); size > 2000 {
			t.Errorf("%s has %d bytes", name, size)
		}
	}
}

func TestNoNameLeavesTheFolderOrReplacesAFile(t *testing.T) {
	var recording []byte
	for i, name := range []string{"../../a", "/etc/a", `C:\x\a`, "..", "b/", ".bashrc", "-rf", "x\x00\n\xffy", "NUL.txt", "link", "a.partial"} {
		for _, p := range pdusOf(uint64(i), false, name, "aa") {
			recording = must(p.Append(recording))
		}
	}
	root := t.TempDir()
	folder := filepath.Join(root, "in")
	if err := os.Mkdir(folder, 0o700); err != nil || os.Symlink("../outside", filepath.Join(folder, "link")) != nil {
		t.Fatal("the link cannot be made")
	}
	var got []string
	for _, f := range must(Extract(t.Context(), bytes.NewReader(recording), false, config.DefaultFileDownlink(), folder)).Files {
		got = append(got, f.Name)
	}
	want := []string{"a", "a~2", "a~3", "transaction-2-3", "transaction-2-4", "bashrc", "rf", "x___y", "_NUL.txt_", "link~2", "_a.partial_"}
	if !slices.Equal(got, want) || len(must(os.ReadDir(root))) != 1 || len(must(os.ReadDir(folder))) != len(want)+1 {
		t.Errorf("got %q\nwant %q", got, want)
	}
}

func TestLunarFlashlightsTransfersComeOutAsRecorded(t *testing.T) {
	var want struct {
		Transactions []struct {
			Sequence string `json:"sequence_number_hex"`
			Missing  [][2]uint64
			Complete bool
			SHA256   string `json:"file_sha256"`
		}
	}
	if err := json.Unmarshal(testkit.ReadFile(t, testkit.Shared(t, "link", "cfdp", "lunar-flashlight.json")), &want); err != nil {
		t.Fatal(err)
	}
	folder, recording := t.TempDir(), testkit.ReadFile(t, testkit.Shared(t, "link", "cfdp", "lunar-flashlight.pdus"))
	found := must(Extract(t.Context(), bytes.NewReader(recording), false, config.DefaultFileDownlink(), folder))
	if len(found.Files) != len(want.Transactions) || found.Unread > 0 {
		t.Fatalf("%+v", found)
	}
	for i, w := range want.Transactions {
		f := found.Files[i]
		if f.Transaction != fmt.Sprint("129-", must(strconv.ParseUint(w.Sequence, 16, 64))) || !slices.Equal(f.Holes, w.Missing) ||
			(f.State == api.FileComplete) != w.Complete || w.Complete && digest(testkit.ReadFile(t, filepath.Join(folder, f.Name))) != w.SHA256 {
			t.Errorf("got %+v, want %+v", f, w)
		}
	}
}

func FuzzExtract(f *testing.F) {
	var recording []byte
	for _, p := range pdusOf(1, true, "log", "aabb") {
		recording = must(p.Append(recording))
	}
	f.Add(recording, false)
	f.Fuzz(func(t *testing.T, recording []byte, packets bool) {
		settings := config.DefaultFileDownlink()
		settings.MaxSize = 1 << 16
		for _, file := range must(Extract(t.Context(), bytes.NewReader(recording), packets, settings, t.TempDir())).Files {
			if file.Received > uint64(len(recording)) || file.Name != filepath.Base(file.Name) {
				t.Errorf("%+v", file)
			}
		}
	})
}
