package cmf_test

import (
	"fmt"
	"os"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/encode"
	"github.com/perigee-ground/perigee/pkg/wise/cmf"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// sat gives the options for testdata/sat.xml, whose commands have APID 5 and a one-byte id.
var sat = sync.OnceValue(func() cmf.Options {
	db, problems := xtce.Load([]xtce.File{{Name: "sat.xml", Data: must(os.ReadFile("testdata/sat.xml"))}}, xtce.Options{})
	return cmf.Options{
		Model:      must(db, problems.Err()),
		Commands:   must(encode.Compile(db, encode.Options{})),
		Dictionary: must(decode.Compile(db, decode.Options{})).Dictionary(),
	}
})

func translate(body string) *cmf.Translation { return cmf.Translate(cmf.Parse(whole(body)), sat()) }

func TestRecordsGiveTheBytesWorkedOutFromTheICD(t *testing.T) {
	// 1805 is version 0, telecommand, secondary header, APID 5; C000 is unsegmented, and the count.
	for body, want := range map[string]string{
		", NOOP":                               "1805 C000 0000 01",
		", TUNE, 7, -2.5":                      "1805 C000 0005 02 07 C0200000",
		", TUNE, bias=-.125e4, mode='1f'H":     "1805 C000 0005 02 1F C49C4000",
		", TUNE, mode=010":                     "1805 C000 0005 02 0A 3F800000",
		", LIGHT, ON":                          "1805 C000 0001 03 11",
		", LIGHT, '11'H":                       "1805 C000 0001 03 11",
		", LOAD, '8A33FF216C553DE1'H, '000B'H": "1805 C000 000A 04 8A33FF216C553DE1 000B",
		`, SAY, "a=,;"`:                        "1805 C000 0004 05 613D2C3B",
		", NOOP\n, RESET\n, DEPLOY":            "1805 C000 0000 01  1805 C000 0000 09  1805 C001 0000 06  1805 C002 0000 07",
	} {
		translation, got := translate(body), ""
		for _, step := range translation.Steps {
			for _, packet := range step.Packets {
				got += fmt.Sprintf("%X", packet.Bytes)
			}
		}
		if got != strings.ReplaceAll(want, " ", "") || translation.Err() != nil {
			t.Errorf("%q gives %s, want %s; %v", body, got, want, translation.Problems)
		}
	}
}

func TestTheDatabasesRulesAreChecked(t *testing.T) {
	const stored, fires = "*SEQUENCE_FILE=s\n", ": warning: FIRE is hazardous: it fires once"
	for body, want := range map[string][]string{
		", ARM\n, FIRE":                  {"6" + fires},
		", ARM\n1D, NOOP":                {"6: warning: ARM on line 5 needs 2s"},
		", FIRE":                         {"5" + fires, "5: warning: FIRE must follow ARM"},
		", ARM\n, NOOP\n, FIRE":          {"7" + fires, "7: error: FIRE must follow ARM, and follows NOOP on line 6"},
		", ERASE":                        {"5: error: ERASE is forbidden: nothing is left"},
		", RESET\n, RESET":               {"5: warning: RESET is sent only in command mode test"},
		", NOOP, 1":                      {"5: error: NOOP takes no parameters"},
		", TUNE, 1, 2, 3":                {"5: error: TUNE takes only mode, bias"},
		", TUNE, 1, '3F800000'H":         {"5: error: bias: '3F800000'H is hexadecimal"},
		", LIGHT, '01'H":                 {"5: error: state: '01'H is the value of none of its states: OFF, ON"},
		", NOOP\n*VERIFY LAMP=DIM, LV<1": {`6: error: *VERIFY: LAMP: "DIM" is no`, `6: error: *VERIFY: unknown parameter "LV"`},
		stored + ", FIRE":                {"6" + fires, "6: error: FIRE must follow ARM, and is the first"},
		stored + ", DEPLOY":              {"6" + fires},
		stored + ", ARM\n2D, NOOP":       nil,
		stored + ", ARM\n1.999D, NOOP":   {"7: error: ARM on line 6 needs 2s"},

		stored + ", ARM\n2030-001T00:00:00, NOOP":                             {"7: warning: ARM on line 6 needs 2s before the next command, and the file does not settle"},
		stored + "2030-001T00:00:00, NOOP\n5D, ARM\n2030-001T00:00:06, NOOP":  {"8: error: ARM on line 7 needs 2s"},
		stored + "2030-001T00:00:00, NOOP\n5D, NOOP\n2030-001T00:00:04, NOOP": {"8: error: 2030-001T00:00:04 is before the command on line 7"},
		stored + "*BEGIN=2030-002T00:00:00\n2030-001T00:00:00, NOOP":          {"7: error: 2030-001T00:00:00 is before the transmit window"},
		"*BEGIN=2030-001T00:00:00\n*END=2030-001T00:00:02\n, ARM\n, NOOP":     {"6: error: the delays come to 2.000 s"},
		"*BINARY_FILE=absent.bin, /b":                                         {"5: error: the binary file absent.bin is missing"},
	} {
		expectProblems(t, body, translate(body).Problems, want...)
	}
}

func TestTimesThatHavePassedAndLongPacketsAreRefused(t *testing.T) {
	options := sat()
	options.Now, options.MaxPacket = time.Date(2030, 1, 2, 0, 0, 0, 0, time.UTC), 7
	const body = "*END=2030-002T00:00:00\n*SEQUENCE_FILE=s\n2030-001T23:59:59, NOOP\n, LIGHT, ON"
	expectProblems(t, body, cmf.Translate(cmf.Parse(whole(body)), options).Problems,
		"5: error: the transmit window closed", "7: error: 2030-001T23:59:59 has passed", "8: error: LIGHT has 8 bytes")
}

func TestEveryErrorIsListedAndNothingComesOut(t *testing.T) {
	const body = "*SEQUENCE_FILE=s\n, noop\n, NOOP\n, TUNE, 256\nsoon, NOOP\n, TUNE\n, TUNE, mode=1, mode=2\n, TUNE, mode=1, gain=2"
	translation := translate(body)
	expectProblems(t, body, translation.Problems, "6: error", "8: error", "9: error", "10: error", "11: error", "12: error")
	if data, err := translation.PacketFile(); err == nil {
		t.Errorf("packet file %q", data)
	}
	if data, err := translation.Load(); err == nil {
		t.Errorf("load %X", data)
	}
}

func TestVerifyConditionsAreReadyForTheQueue(t *testing.T) {
	step := translate(", NOOP\n*VERIFY LAMP = ON, LEVEL>='10'H").Steps[0]
	want := []cmf.Condition{{Parameter: "LAMP", Operator: "==", Value: cmf.Value{Text: "ON"}}, {Parameter: "LEVEL", Operator: ">=", Value: cmf.Value{Text: "16"}}}
	if !reflect.DeepEqual(step.Conditions, want) || step.Verify.Timeout != 30*time.Second {
		t.Errorf("%+v within %v", step.Conditions, step.Verify.Timeout)
	}
}

// FuzzTranslate checks that nothing panics, and that what is written reads back.
func FuzzTranslate(f *testing.F) {
	for _, body := range []string{sequence, realTime, "*PARAMETER_FILE=p\n, LOAD, 1, 'ABCD'H", "*SEQUENCE_FILE=s\n2030-001T00:00:00, DEPLOY", "*BINARY_FILE=a,b"} {
		f.Add(whole(body))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		translation := cmf.Translate(cmf.Parse(data), sat())
		translation.Report()
		if translation.Err() != nil {
			return
		}
		read, err := cmf.ReadPacketFile(must(translation.PacketFile()))
		if err != nil || read.Header != translation.File.Header || len(read.Packets) != translation.PacketCount() {
			t.Fatalf("the packet file reads as %+v, %v", read, err)
		}
		if load, err := translation.Load(); err == nil {
			if _, stored, err := cmf.ReadLoad(load); err != nil || len(stored) != translation.PacketCount() {
				t.Fatalf("the load reads as %+v, %v", stored, err)
			}
		}
	})
}

// BenchmarkTranslate10000Lines runs from the text to the packet file and the report.
func BenchmarkTranslate10000Lines(b *testing.B) {
	var body strings.Builder
	for i := range 10_000 / 4 {
		fmt.Fprintf(&body, "1.5D, TUNE, mode=%d, bias=%d.5 ; named\n, LOAD, '%X'H, 'BEEF'H\n, LIGHT, ON\n0:02D, NOOP\n", i%256, i, i)
	}
	data, options := whole(body.String()), sat()
	b.ReportAllocs()
	for b.Loop() {
		translation := cmf.Translate(cmf.Parse(data), options)
		must(translation.PacketFile())
		translation.Report()
	}
}
