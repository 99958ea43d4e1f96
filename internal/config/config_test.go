package config

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/text/encoding/unicode"

	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
	"github.com/perigee-ground/perigee/pkg/ccsds/link"
	"github.com/perigee-ground/perigee/pkg/ccsds/timecode"
	"github.com/perigee-ground/perigee/pkg/decode"
)

// folder has the files that the tests' missions name.
func folder(t testing.TB) string {
	dir := filepath.Dir(testkit.WriteFile(t, "station.yaml", "{asm: 1ACFFC1D, frame_type: TM, frame_length: 223, rs: {}}"))
	for _, name := range []string{"a.xml", "b.xml"} {
		if err := os.WriteFile(filepath.Join(dir, name), nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

const fleet = `# Zoë's fleet
spacecraft:
  - name: one
    database: [a.xml, b.xml]
    root: Packet
    round_integers: yes
    time: {code: cuc, fine: 2}
    lanes: [[0x10, 010], 300]
    sequence:
      - {apid: 300, key: {bit_offset: 48, bits: 2}, restart: true}
    links:
      - &down {name: down, tcp_client: "host:1", link: station.yaml, playback_vcs: [7]}
      - {name: backup, tcp_client: "host:2", publish_frames: false, <<: *down}
  - name: two
    database: a.xml
    time: receive
    links:
      - {name: down, folder: in, live: true, prefix: 4, link: null}
`

func TestMissionInEveryEncoding(t *testing.T) {
	dir := folder(t)
	a, b := filepath.Join(dir, "a.xml"), filepath.Join(dir, "b.xml")
	frames := &link.Config{ASM: link.StandardMarker(), FrameType: frame.TM, FrameLength: 223, RS: &link.RS{Interleave: 1, DualBasis: true}}
	want := &Mission{Spacecraft: []Spacecraft{{
		Name: "one", Database: []string{a, b}, Lanes: [][]int{{16, 10}, {300}},
		Decode:   decode.Options{Root: "Packet", RoundIntegers: true, TimeField: &timecode.Field{Code: timecode.CUC, Offset: 6, Fine: 2}},
		Sequence: []SequenceRule{{APID: 300, Key: &BitField{48, 2}, Restart: true}},
		Links: []Link{
			{Name: "down", TCPClient: "host:1", Frames: frames, PlaybackVCs: []int{7}, PublishFrames: true},
			{Name: "backup", TCPClient: "host:2", Frames: frames, PlaybackVCs: []int{7}},
		},
	}, {
		Name: "two", Database: []string{a}, Decode: decode.Options{ReceiveTime: true},
		Links: []Link{{Name: "down", Folder: filepath.Join(dir, "in"), Live: true, Prefix: 4, PublishFrames: true}},
	}}}
	marked, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(fleet)
	unmarked, _ := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(fleet)
	for _, text := range []string{fleet, "\ufeff" + fleet, strings.ReplaceAll(fleet, "\n", "\r\n"), "---\n" + fleet + "---\n", marked, unmarked} {
		got, err := parseMission(filepath.Join(dir, "m.yaml"), []byte(text))
		if diff := cmp.Diff(want, got, cmp.AllowUnexported(timecode.Epoch{}, timecode.Tick{}), cmpopts.IgnoreFields(Spacecraft{}, "RootPlace", "TimePlace")); err != nil || diff != "" {
			t.Errorf("%.12q: %v\n%s", text, err, diff)
		}
	}
	if one := want.Spacecraft[0]; one.Lane(1) != 0 || one.Lane(10) != 1 || one.Lane(300) != 2 {
		t.Error("APIDs are in the wrong lanes")
	}
}

// Each line that is wrong says in a comment what its error must hold.
const faulty = `spacecraft:
  - name: a/b                          # up to 64 ASCII letters
    databse: a.xml                     # did you mean "database"
    colour: red                        # the keys here are
    time: {code: cuc, fine: 11}        # fine: a CUC has
    lanes: [[1], [1]]                  # APID 1 is already used on line 6
    round_integers: 1.5                # is not true or false
    sequence:
      - apid: 2047                     # from 0 to 2046
      - apid: 1.5                      # is not a whole number
      - ignore: true                   # apid: a sequence rule needs one
    links:
      - name: x                        # needs one of tcp_client
      - name: X                        # already used on line 13
        udp: 10015                     # is not HOST:PORT
        live: true                     # is for folders
      - name: upload                   # is kept for files
        udp: ":1"
        udp: ":2"                      # already given on line 18
        folder: in                     # already has udp
        link:
          frame_type: aos
          frame_length: 1115
          rs:
            interleave: 9              # interleave: must be from 1 to 8
      - name: y
        udp: ":3"
        link: station.yaml
        playback_vcs: [8]              # channels 0 to 7
  - name: b
    database: missing.xml              # missing.xml: no such file
    time: {code: cds, epoch: launch}   # is not ccsds
    links:
      - name: z
        udp: ":3"                      # already used on line 27
        link: {asm: xyz}               # not bytes in hex
`

func TestEveryProblemIsReportedOnceWithItsLine(t *testing.T) {
	path := filepath.Join(folder(t), "m.yaml")
	_, err := parseMission(path, []byte(faulty))
	got := strings.Split(fmt.Sprint(err), "\n")
	for i, line := range strings.Split(faulty, "\n") {
		if _, want, wrong := strings.Cut(line, "# "); wrong {
			if len(got) == 0 || !strings.HasPrefix(got[0], fmt.Sprintf("%s:%d: ", path, i+1)) || !strings.Contains(got[0], want) {
				t.Fatalf("line %d: want %q, got:\n%s", i+1, want, strings.Join(got, "\n"))
			}
			got = got[1:]
		}
	}
	if len(got) > 0 {
		t.Errorf("also reported: %q", got)
	}
}

func TestFilesThatCannotBeRead(t *testing.T) {
	many := func(item string) string { return "[" + strings.Repeat(item+",", 2000) + "]" }
	for text, want := range map[string]string{
		"# nothing\n":              "m:1: the file is empty",
		"spacecraft: []":           "at least one spacecraft",
		"just words":               "expected keys with values",
		"a: 1\n---\nb: 2":          "m:2: a second YAML document",
		"a: 1\n\tb: 2":             "has tabs",
		"a: 1\nb: 2\nc: caf\xe9\n": "m:3: ",
		"&a {<<: *a}":              "nested more than",
		strings.Repeat("[", 1e5):   "max depth",
		strings.Repeat(" ", 5<<20): "larger than 4 MiB",
		"spacecraft: {sequence: &a " + many("1") + ", lanes: " + many("*a") + "}": "with its aliases written out",
	} {
		if _, err := parseMission("m", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30q: want %q, got %.300v", text, want, err)
		}
	}
}

func TestMarkerKeepsItsDigits(t *testing.T) {
	for text, want := range map[string]string{
		"1ACFFC1D": "1acffc1d", `"1acffc1d"`: "1acffc1d", "0x1ACFFC1D": "1acffc1d", "03477600": "03477600", "1234e567": "1234e567", "null": "",
	} {
		got, err := ParseLink("l", []byte("{\n\t\"link\": {\"frame_type\": \"aos\", \"frame_length\": 100, \"asm\": "+text+"}}"))
		if err != nil || fmt.Sprintf("%x", []byte(got.ASM)) != want {
			t.Errorf("%s: got %x, %v", text, got.ASM, err)
		}
	}
}

func TestTheManualsExampleLoads(t *testing.T) {
	page := string(testkit.ReadFile(t, filepath.Join(testkit.Root(t), "docs", "mission-file.md")))
	example := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindStringSubmatch(page)[1]
	example = regexp.MustCompile(`[\w/]+\.xml`).ReplaceAllString(example, "a.xml")
	if _, err := parseMission(filepath.Join(folder(t), "m.yaml"), []byte(example)); err != nil {
		t.Error(err)
	}
}

func FuzzMission(f *testing.F) {
	f.Add(fleet)
	f.Add(faulty)
	path := filepath.Join(folder(f), "m.yaml")
	placed := regexp.MustCompile(`^` + regexp.QuoteMeta(path) + `:[1-9]\d*: `)
	f.Fuzz(func(t *testing.T, text string) {
		mission, err := parseMission(path, []byte(text))
		if err != nil {
			if !placed.MatchString(err.Error()) {
				t.Errorf("an error with no place: %v", err)
			}
			return
		}
		for _, craft := range mission.Spacecraft {
			if !safeName.MatchString(craft.Name) || len(craft.Database) == 0 {
				t.Errorf("accepted %+v", craft)
			}
		}
	})
}
