package script

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

func algorithm(text string) *mdb.Algorithm {
	return &mdb.Algorithm{
		Language: "JavaScript", Text: text,
		Inputs:    []mdb.AlgorithmParameter{{Name: "x"}, {Name: "absent"}},
		Outputs:   []mdb.AlgorithmParameter{{Name: "y"}},
		Constants: []mdb.AlgorithmConstant{{Name: "gain", Value: "2.5"}},
	}
}

// runTwice gives the second run the memory of the first.
func runTwice(text string) string {
	p, err := Compile(algorithm(text), "data")
	var result Result
	for i := 0; i < 2 && err == nil; i++ {
		result, err = p.Run(Call{Inputs: []Input{{Value: 4.0, Raw: 40.0}, {}}, Extra: []any{[]byte{1, 2}}, Memory: result.Memory})
	}
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(result.Returned, result.Outputs)
}

func TestRun(t *testing.T) {
	badMap := filepath.Join(t.TempDir(), "map")
	if err := os.WriteFile(badMap, []byte("reading this would be an error"), 0o600); err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]string{
		"x.value > 3;": "true",
		"var a = x.value * gain; y.value = a + x.rawValue":     "<nil> [{50 <nil>}]",
		"y.rawValue = 7; return absent === null":               "true [{<nil> 7}]",
		"y.value = 1; y.updated = false":                       "[{<nil> <nil>}]",
		"y.value = data.concat(255)":                           "[{[1 2 255] <nil>}]",
		"if (typeof n == 'undefined') n = 0; y.value = ++n":    "[{2 <nil>}]",
		"Math.n = (Math.n || 0) + 1; y.value = Math.n":         "[{1 <nil>}]",
		"[typeof require, typeof fetch, typeof Java].join('')": "undefinedundefinedundefined",
		"return 1\n//# sourceMappingURL=" + badMap:             "1 [",
		"\nabsent.value":                            "line 2 of the text: TypeError",
		"\n\nif (":                                  "cannot be read: line",
		"y.value = {a: [1, -1.5], b: 'x'}":          "map[a:[1 -1.5] b:x]",
		"y.value = {}; y.value.self = y.value":      "an output must be",
		"y.value = new Array(1e9)":                  "an output must be",
		"y.value = {}":                              "an output must be",
		"Math.random()":                             "no random numbers",
		"Date.now()":                                "no clock",
		"function f() { f() }; f()":                 "nest more than 256",
		"for (;;) try { for (;;); } catch (e) {}":   "more than 100ms",
		"throw { toString() { for (;;); } }":        "more than 100ms",
		"big = 'x'.repeat(70000)":                   "global variables take more",
		strings.Repeat("(", 1000):                   "nest more than 200",
		"y.value = 1" + strings.Repeat(" ", 64<<10): "the limit is 65536",
	} {
		if got := runTwice(text); !strings.Contains(got, want) {
			t.Errorf("%.60q gave %q, want %q", text, got, want)
		}
	}
}

func TestBackoff(t *testing.T) {
	var b Backoff
	var admitted []int
	for run := range 120 {
		if b.admit() {
			admitted = append(admitted, run)
			b.note(ErrTimeLimit)
		}
	}
	// Rests of 16, 32 and 64 follow the third, fourth and fifth timeouts.
	if got := fmt.Sprint(admitted); got != "[0 1 2 19 52 117]" {
		t.Errorf("the runs were %s", got)
	}
	for range pardonRuns {
		b.note(nil)
	}
	if b != (Backoff{}) {
		t.Errorf("good runs left %+v", b)
	}
}

func FuzzCompile(f *testing.F) {
	f.Add("y.value = x.value + 1")
	f.Fuzz(func(t *testing.T, text string) {
		if p, err := Compile(algorithm(text)); (p == nil) == (err == nil) {
			t.Errorf("got %v and %v", p, err)
		}
	})
}

func BenchmarkRun(b *testing.B) {
	p, err := Compile(algorithm("y.value = Math.sqrt(x.value) * gain"))
	for err == nil && b.Loop() {
		_, err = p.Run(Call{Inputs: []Input{{Value: 4.0}, {}}})
	}
	if err != nil {
		b.Fatal(err)
	}
}

func Example() {
	program, _ := Compile(&mdb.Algorithm{Language: "JavaScript", Text: "volts.value < 24", Inputs: []mdb.AlgorithmParameter{{Name: "volts"}}})
	result, _ := program.Run(Call{Inputs: []Input{{Value: 23.5}}})
	fmt.Println(result.Returned)
	// Output: true
}
