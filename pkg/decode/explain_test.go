package decode_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record"
)

func findCase(t *testing.T, name string) *textCase {
	t.Helper()
	cases := readCases(t)
	at := slices.IndexFunc(cases, func(c *textCase) bool { return c.name == name })
	if at < 0 {
		t.Fatalf("there is no case %q", name)
	}
	return cases[at]
}

func TestExplain(t *testing.T) {
	for _, c := range []struct {
		name   string
		packet int
		want   string
	}{
		{"containers.txt/inheritance", 1, "+H | a 0+8 | b 8+8 | -X b is 200 (needs == 1) | -Z a is 1 (needs > 1) | +Y a is 1; b is 200 | d 16+8"},
		{"containers.txt/short, long and repeated", 1, "+P | a 0+8 | -b it needs 16 bits from bit 8, and the data ends at bit 16"},
		{"containers.txt/containerStart under inheritance and under a reference", 0, "+H | a 0+8 | +P | +Sub | b 16+8 | c 8+8 | d 24+8 | a 8+8"},
		{"placement.txt/an earlier instance", 1, "+P | a 0+8 | +b a (instance -1) is 1 | b 8+8 | -c a (instance -2) has no value (needs == 1)"},
		{"placement.txt/entries of varying size placed by their ends", 0, "+P | n 0+8 | v[1] 16+8 | v[2] 24+8 | a 32+8 | a 48+8 | x 72+16"},
		{"segments.txt/halves with no order, first seen in the middle", 2,
			"+H | k 0+8 | -M0 k is 1 (needs == 0) | +M1 k is 1 | +of parameter w 8 bits from bit 8 complete it | w 0+16 joined"},
		{"segments.txt/dwell by alias", 2, "+P | id 0+8 | -of P id is 2, which names no one parameter"},
		{"identification.txt/messages stand in for restriction criteria", 1, "-MX k is 2 (needs == 1) | +H | k 0+8 | +Y k is 2 | b 8+8"},
	} {
		from := findCase(t, c.name)
		plan := compile(t, from.document(), from.options)
		decoder := plan.NewDecoder()
		var values record.Values
		for _, p := range from.packets[:c.packet] {
			decoder.Decode(p.data, 0, &values)
		}
		e := decoder.Explain(decode.Origin{}, from.packets[c.packet].data, 0, &values)
		var lines []string
		for i, sample := range values.Samples(plan.Dictionary()) {
			line := fmt.Sprintf("%s %d+%d", shortName(sample), e.Places[i].Bit, e.Places[i].Size)
			if e.Places[i].Joined {
				line += " joined"
			}
			lines = append(lines, line)
		}
		for _, d := range slices.Backward(e.Decisions) {
			sign := map[bool]string{true: "+", false: "-"}[d.Taken]
			lines = slices.Insert(lines, d.Sample, strings.TrimSpace(sign+d.Name+" "+d.Reason))
		}
		if got := strings.ReplaceAll(strings.Join(lines, " | "), "/S/", ""); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.name, got, c.want)
		}
	}
}

func TestExplainingChangesNoValue(t *testing.T) {
	for _, c := range readCases(t) {
		plan := compile(t, c.document(), c.options)
		plain, explaining := plan.NewDecoder(), plan.NewDecoder()
		var want, got record.Values
		for i, p := range c.packets {
			origin := decode.Origin{Stream: p.stream}
			outcome, e := plain.DecodeFrom(origin, p.data, 0, &want), explaining.Explain(origin, p.data, 0, &got)
			if diff := cmp.Diff(describe(plan, &want), describe(plan, &got)); diff != "" || outcome != e.Outcome || len(e.Places) != len(got.IDs) {
				t.Errorf("%s, packet %d: %v and %v, %d places:\n%s", c.name, i, outcome, e.Outcome, len(e.Places), diff)
			}
			for _, place := range e.Places {
				if place.Bit < 0 || place.Size < 0 || !place.Joined && place.Bit+place.Size > 8*len(p.data) {
					t.Errorf("%s, packet %d: %+v is outside it", c.name, i, place)
				}
			}
		}
	}
}

func TestContainersDoNotAllocate(t *testing.T) {
	for _, c := range readCases(t) {
		file, _, _ := strings.Cut(c.name, "/")
		if !slices.Contains([]string{"placement.txt", "segments.txt", "identification.txt"}, file) || strings.Contains(c.containers, "CustomAlgorithm") {
			continue
		}
		decoder := compile(t, c.document(), c.options).NewDecoder()
		var values record.Values
		pass := func() {
			for _, p := range c.packets {
				decoder.DecodeFrom(decode.Origin{Stream: p.stream}, p.data, 0, &values)
			}
		}
		pass()
		if n := testing.AllocsPerRun(20, pass); n > 0 {
			t.Errorf("%s: %v allocations", c.name, n)
		}
	}
}
