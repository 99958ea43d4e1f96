package encode_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/encode"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

const oneArgument = `<MetaCommand name="%[1]s"><ArgumentList><Argument name="v" argumentTypeRef="%[1]s"/></ArgumentList>
<CommandContainer name="%[1]s"><EntryList><ArgumentRefEntry argumentRef="v"/></EntryList></CommandContainer></MetaCommand>`

func compile(xml map[string]string) (*encode.Set, error) {
	text := fmt.Sprintf(`<SpaceSystem name="Sat"><TelemetryMetaData>%s</TelemetryMetaData><CommandMetaData><ArgumentTypeSet>%s</ArgumentTypeSet>
<MetaCommandSet>%s</MetaCommandSet></CommandMetaData></SpaceSystem>`, xml["parameter"], xml["type"], xml["command"])
	db, problems := xtce.Load([]xtce.File{{Name: "sat.xml", Data: []byte(text)}}, xtce.Options{})
	if err := problems.Err(); err != nil {
		return nil, err
	}
	var options encode.Options
	if xml["options"] != "" {
		if err := json.Unmarshal([]byte(xml["options"]), &options); err != nil {
			return nil, err
		}
	}
	return encode.Compile(db, options)
}

// eachDatabase gives each database of testdata/cases.txt, and its cases.
func eachDatabase(t testing.TB, visit func(*encode.Set, []string)) {
	eachDatabaseIn(t, "testdata/cases.txt", visit)
}

func eachDatabaseIn(t testing.TB, path string, visit func(*encode.Set, []string)) {
	for _, section := range strings.Split(string(testkit.ReadFile(t, path)), "\n== ")[1:] {
		xml, cases := map[string]string{}, []string(nil)
		for _, line := range strings.Split(strings.TrimSpace(section), "\n")[1:] {
			switch word, rest, _ := strings.Cut(line, " "); word {
			case "one":
				name, of, _ := strings.Cut(rest, " ")
				xml["type"], xml["command"] = xml["type"]+of, xml["command"]+fmt.Sprintf(oneArgument, name)
			case "type", "command", "parameter", "options":
				xml[word] += rest
			default:
				cases = append(cases, line)
			}
		}
		set, err := compile(xml)
		if err != nil {
			t.Fatal(err)
		}
		visit(set, cases)
	}
}

func encodeLine(set *encode.Set, line string) ([]*encode.Packet, error) {
	name, rest, _ := strings.Cut(line, " ")
	command, err := set.Find(name)
	if err != nil {
		return nil, err
	}
	values, err := encode.ParseValues(strings.Fields(rest))
	if err != nil {
		return nil, err
	}
	return command.Encode(values, encode.Context{})
}

// roundTrip wants a packet's own command among those decoded, with values that give the same bytes.
func roundTrip(set *encode.Set, packet *encode.Packet) error {
	found, err := set.Decode(packet.Bytes, encode.Context{})
	i := slices.IndexFunc(found, func(p *encode.Packet) bool { return p.Command == packet.Command })
	if i < 0 {
		return fmt.Errorf("%x does not decode to its command: %w", packet.Bytes, err)
	}
	again, err := packet.Command.Encode(found[i].Values(), encode.Context{})
	if err == nil && !bytes.Equal(again[0].Bytes, packet.Bytes) {
		err = fmt.Errorf("%x comes back as %x", packet.Bytes, again[0].Bytes)
	}
	return err
}

func TestCases(t *testing.T) {
	eachDatabase(t, func(set *encode.Set, cases []string) {
		for _, line := range cases {
			if input, want, refused := strings.Cut(line, " ! "); refused {
				if _, err := encodeLine(set, input); err == nil || !strings.Contains(err.Error(), want) {
					t.Errorf("%s: got %v", line, err)
				}
				continue
			}
			input, want, _ := strings.Cut(line, " > ")
			packets, err := encodeLine(set, input)
			var got []string
			for _, packet := range packets {
				if got = append(got, hex.EncodeToString(packet.Bytes)); err == nil {
					err = roundTrip(set, packet)
				}
			}
			if err != nil || strings.Join(got, " ") != want {
				t.Errorf("%s: got %v, %v", line, got, err)
			}
		}
	})
}

func TestSpacepacketsReadsOurHeader(t *testing.T) {
	python := os.Getenv("PERIGEE_PYTHON")
	if python == "" {
		t.Skip("PERIGEE_PYTHON does not name a Python with spacepackets")
	}
	var set *encode.Set
	eachDatabase(t, func(s *encode.Set, _ []string) { set = s })
	command, err := set.Find("AllOn")
	if err != nil {
		t.Fatal(err)
	}
	packets, err := command.Encode(nil, encode.Context{SequenceCount: func(*encode.Command, uint16) uint16 { return 16383 }})
	if err != nil {
		t.Fatal(err)
	}
	out, err := exec.CommandContext(t.Context(), python, "-c", `import sys
from spacepackets.ccsds.spacepacket import SpacePacketHeader as H
h = H.unpack(bytes.fromhex(sys.argv[1]))
print(int(h.packet_type), h.apid, h.seq_count, h.packet_len)`, hex.EncodeToString(packets[0].Bytes)).CombinedOutput()
	if err != nil || string(out) != "1 1 16383 10\n" {
		t.Errorf("got %s, %v", out, err)
	}
}

func FuzzBothDirections(f *testing.F) {
	var sets []*encode.Set
	eachDatabase(f, func(set *encode.Set, cases []string) {
		sets = append(sets, set)
		for _, line := range cases {
			input, _, _ := strings.Cut(line, " > ")
			f.Add(input)
		}
	})
	f.Fuzz(func(t *testing.T, text string) {
		for _, set := range sets {
			if packets, err := encodeLine(set, text); (err == nil) != (len(packets) > 0) {
				t.Fatalf("got %d packets and %v", len(packets), err)
			}
			if found, err := set.Decode([]byte(text), encode.Context{}); err == nil && string(found[0].Bytes) != text {
				t.Fatalf("decoded as %x", found[0].Bytes)
			}
		}
	})
}

func Example() {
	set, _ := compile(map[string]string{
		"type":    `<FloatArgumentType name="Heat"><IntegerDataEncoding/></FloatArgumentType>`,
		"command": fmt.Sprintf(oneArgument, "Heat"),
	})
	command, _ := set.Find("Heat")
	packets, _ := command.Encode([]encode.Value{{Name: "v", Text: "20.6"}}, encode.Context{})
	fmt.Printf("%x %s\n", packets[0].Bytes, packets[0].Notes[0])
	// Output: 15 v: 20.6 is rounded, and is sent as 21
}
