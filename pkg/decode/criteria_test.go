package decode_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/pkg/record"
)

func TestFailingCriteriaAreReported(t *testing.T) {
	c := findCase(t, "placement.txt/a custom algorithm as criteria")
	for text, want := range map[string]string{
		`if (x.value == 3) throw new Error("three"); return true`: "three",
		`while (x.value == 3) {} return true`:                     "it ran for more than",
		`return x.value == 3 ? "yes" : true`:                      "not true or false",
	} {
		decoder := compile(t, strings.Replace(c.document(), "return x.value % 2 == 1", text, 1), c.options).NewDecoder()
		var values record.Values
		outcome := decoder.Decode([]byte{3, 7}, 0, &values)
		if got := fmt.Sprint(decoder.Incidents()); outcome.Container != "/S/H" || !strings.Contains(got, want) {
			t.Errorf("%s: %v, with the incidents %s", text, outcome, got)
		}
		outcome = decoder.Decode([]byte{5, 7}, 0, &values)
		if outcome.Container != "/S/P" || len(decoder.Incidents()) > 0 {
			t.Errorf("%s: the next packet gives %v, with the incidents %v", text, outcome, decoder.Incidents())
		}
	}
}
