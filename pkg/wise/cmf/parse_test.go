package cmf_test

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/perigee-ground/perigee/pkg/wise/cmf"
)

// header stands on lines 1 to 4.
const header = "*FILENAME=test.cmf\n*DTG=2024-060T01:02:03\n*TEAM=FCT\n*PROJ=WISE\n"

func whole(body string) []byte { return []byte(header + body + "\n*ENDCMD\n") }

const sequence = `*BEGIN=2024-366T00:00:00
*END=2025-001T00:00:00
*SEQUENCE_FILE=/seq/a.seq
*SINGLE_STEP=REQUIRED
# a comment

, NOOP ; why, and how
*SEQUENCE_WINDOW=250
1:30.5D, LOAD, '8A33FF216C553DE1'H, [1, 2]
2025-032T04:05:06.007, TUNE, mode=1, bias = -.123456e4
0, SAY, "a,;"""`

func TestParseKeepsAllThatAFileSays(t *testing.T) {
	file := cmf.Parse(whole(sequence))
	if len(file.Problems) > 0 {
		t.Fatal(file.Problems)
	}
	wantHeader := cmf.Header{
		Name: "test.cmf", Created: time.Date(2024, 2, 29, 1, 2, 3, 0, time.UTC), Team: "FCT", Project: "WISE",
		Begin: time.Date(2024, 12, 31, 0, 0, 0, 0, time.UTC), End: time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC),
		Kind: cmf.SequenceFile, Destination: "/seq/a.seq", SingleStep: true,
	}
	if file.Header != wantHeader {
		t.Errorf("header %+v", file.Header)
	}
	const window = 250 * time.Millisecond
	want := []cmf.Command{
		{Line: 11, Mnemonic: "NOOP", Comment: "why, and how"},
		{Line: 13, Timing: cmf.Timing{Delay: 90500 * time.Millisecond, Window: window}, Mnemonic: "LOAD", Parameters: []cmf.Parameter{
			{Value: cmf.Value{Text: "8A33FF216C553DE1", Hex: true}}, {Value: cmf.Value{Text: "[1, 2]"}},
		}},
		{Line: 14, Timing: cmf.Timing{At: time.Date(2025, 2, 1, 4, 5, 6, 7e6, time.UTC), Window: window}, Mnemonic: "TUNE", Parameters: []cmf.Parameter{
			{Name: "mode", Value: cmf.Value{Text: "1"}}, {Name: "bias", Value: cmf.Value{Text: "-.123456e4"}},
		}},
		{Line: 15, Timing: cmf.Timing{Window: window}, Mnemonic: "SAY", Parameters: []cmf.Parameter{{Value: cmf.Value{Text: `a,;"`}}}},
	}
	if !reflect.DeepEqual(file.Commands, want) {
		t.Errorf("commands\n%+v, want\n%+v", file.Commands, want)
	}
	if !reflect.DeepEqual(file.Comments, []cmf.Comment{{Line: 9, Text: "# a comment"}}) {
		t.Errorf("comments %+v", file.Comments)
	}
}

func TestAFileReadsTheSameHoweverItWasSaved(t *testing.T) {
	clean := string(whole("*BEGIN=2024-366T00:00:00\n\n5D, TUNE, 1\n*VERIFY LAMP = ON, LEVEL >= 3, WITHIN 2D"))
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	if err != nil {
		t.Fatal(err)
	}
	for name, saved := range map[string]string{
		"BOM and CRLF": "\uFEFF" + strings.ReplaceAll(clean, "\n", "\r\n"),
		"UTF-16":       utf16,
		"padded rows":  strings.ReplaceAll(clean, "\n", ",,,\n"),
		"indented":     strings.ReplaceAll(clean, "\n", " \n\t"),
		"lower case":   strings.NewReplacer("*BEGIN", "*begin", "5D", "5d", "WITHIN", "within").Replace(clean),
		"no last LF":   strings.TrimSpace(clean),
	} {
		if got := cmf.Parse([]byte(saved)); len(got.Problems) > 0 || !reflect.DeepEqual(got, cmf.Parse([]byte(clean))) {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

func TestAFileCutAnywhereIsRefused(t *testing.T) {
	data := whole(sequence)
	for size := range len(data) - 1 {
		if cmf.Parse(data[:size]).Problems.Errors() == 0 {
			t.Fatalf("%q passes", data[:size])
		}
	}
}

// expectProblems compares problems with the starts of their messages, as "LINE: error: ...".
func expectProblems(t *testing.T, input string, got cmf.Problems, want ...string) {
	t.Helper()
	same := len(got) == len(want)
	for i := 0; same && i < len(got); i++ {
		same = strings.HasPrefix(strings.TrimLeft(got[i].In(""), ": "), want[i])
	}
	if !same {
		t.Errorf("%.200q gives %+v, want %q", input, got, want)
	}
}

func TestParseNamesEachFaultAndItsLine(t *testing.T) {
	for body, want := range map[string]string{
		"NOOP":                                        "5: error: a command is written",
		";NOOP":                                       "5: error: a command is written",
		"5, NOOP":                                     `5: error: "5" is not a delay`,
		"-5D, NOOP":                                   `5: error: "-5D" is not a delay`,
		"0.0001D, NOOP":                               `5: error: "0.0001D" is not a delay`,
		"1:60D, NOOP":                                 `5: error: the delay "1:60D" has minutes`,
		"999999999:00D, NOOP":                         `5: error: the delay "999999999:00D" is longer`,
		"2025-366T00:00:00, NOOP":                     `5: error: "2025-366T00:00:00" has a day`,
		"2025-01-02T00:00:00, NOOP":                   `5: error: "2025-01-02T00:00:00" is not a time`,
		"2025-001T00:00:00, NOOP":                     "5: error: an absolute time needs *SEQUENCE_FILE",
		", TUNE, 1, bias=2":                           "5: error: a command's parameters are either",
		", TUNE,, 2":                                  "5: error: parameter 1: the value is missing",
		", TUNE, 'FG'H":                               "5: error: parameter 1: 'FG'H is not a hex",
		", TUNE, '10'":                                "5: error: parameter 1: '10' is not a hex",
		", TUNE, ‘10’H":                               "5: error: parameter 1: ‘10’H has typographic",
		`, SAY, "ab`:                                  "5: error: a double quote is not closed",
		", SAY, [1":                                   "5: error: a bracket is not closed",
		", NOOP\n#" + strings.Repeat("x", 512):        "6: error: the record has 513 bytes",
		", NOOP\n# \x1b[2J":                           "6: error: the record has a control",
		", NOOP\n*VERIFYY":                            `6: error: *VERIFYY is not a directive (a comment starts with #); did you mean "VERIFY"?`,
		", NOOP\n*END=2025-001T00:00:00":              "6: error: *END: it belongs to the header",
		", NOOP\n*ENDCMD":                             "7: error: only comments may follow",
		"*TEAM=SEQ\n, NOOP":                           "5: error: *TEAM: it is on line 3 already",
		"*SINGLE_STEP=NO\n, NOOP":                     "5: error: *SINGLE_STEP: its only value",
		"*FORCE_TM_VALIDATION=NO\n, NOOP":             "5: error: *FORCE_TM_VALIDATION: it takes no value",
		"*SEQUENCE_WINDOW=5\n, NOOP":                  "5: error: *SEQUENCE_WINDOW needs",
		"*VERIFY\n, NOOP":                             "5: error: *VERIFY: it must follow",
		", NOOP\n*VERIFY\n*VERIFY":                    "7: error: *VERIFY: the command has one already",
		", NOOP\n*VERIFY LAMP":                        `6: error: *VERIFY: "LAMP" is neither`,
		", NOOP\n*VERIFY LAMP => 1":                   "6: error: *VERIFY: => is not one of",
		", NOOP\n*VERIFY WITHIN 5D":                   "6: error: *VERIFY: WITHIN comes last",
		"*SEQUENCE_FILE=a\n, NOOP\n*VERIFY":           "7: error: *VERIFY: it is for real-time",
		"*SEQUENCE_FILE=a\n*PARAMETER_FILE=b\n, NOOP": "6: error: *PARAMETER_FILE: this is a sequence file already",
		"*PARAMETER_FILE=a\n1D, NOOP":                 "6: error: the commands of a parameter file have no times",
		"*BINARY_FILE=a,b\n, NOOP":                    "6: error: a file with *BINARY_FILE has no commands",
		"*BINARY_FILE=a":                              "5: error: *BINARY_FILE: it takes an input path",
		"# nothing":                                   "error: the file has no commands",

		"*BEGIN=2025-002T00:00:00\n*END=2025-001T00:00:00\n, NOOP": "6: error: *END must be later",
	} {
		expectProblems(t, body, cmf.Parse(whole(body)).Problems, want)
	}
	const noHeader = "*TEAM=SEVENTH\n*PROJ=WISE\n, NOOP\n*ENDCMD"
	expectProblems(t, noHeader, cmf.Parse([]byte(noHeader)).Problems,
		"error: the header has no *FILENAME", "error: the header has no *DTG", `1: error: *TEAM: "SEVENTH" has 7`)
}

func TestAValueInAnUnknownCodePageIsRefused(t *testing.T) {
	const body = "# 5 \xB0C\n, NOOP ; \xB5s\n, SAY, \xB5"
	expectProblems(t, body, cmf.Parse(whole(body)).Problems, "5: warning: the text is not UTF-8", "7: error: parameter 1: it is not ASCII")
}

func TestParseRefusesWhatIsTooLarge(t *testing.T) {
	expectProblems(t, "large", cmf.Parse(make([]byte, cmf.MaxSize+1)).Problems, "error: the file is larger")
	many := strings.Repeat(",A\n", cmf.MaxCommands+1)
	expectProblems(t, many, cmf.Parse(whole(many)).Problems, "100005: error: the file has more than")
}
