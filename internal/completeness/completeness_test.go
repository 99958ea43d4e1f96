package completeness_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/completeness"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// burst is packets with the counts first to last, whose times start at a given one and go up by 1.
type burst struct {
	first, last, time int
	key               byte
}

func TestGaps(t *testing.T) {
	for name, c := range map[string]struct {
		rule    config.SequenceRule
		untimed bool
		bursts  []burst
		want    string
	}{
		"wrap":           {bursts: []burst{{16380, 16390, 0, 0}}, want: "0-10"},
		"loss":           {bursts: []burst{{16380, 16382, 0, 0}, {2, 5, 6, 0}}, want: "0-2 6-9 sequence:2-6:3"},
		"silence":        {bursts: []burst{{0, 2, 0, 0}, {3, 5, 500, 0}}, want: "0-2 500-502 time:2-500:0"},
		"same time":      {bursts: []burst{{0, 2, 0, 0}, {5, 6, 2, 0}}, want: "0-2 2-3 sequence:2-2:2"},
		"filled":         {bursts: []burst{{0, 9, 0, 0}, {40000, 40009, 40000, 0}, {5, 40002, 5, 0}}, want: "0-40009"},
		"partly filled":  {bursts: []burst{{0, 9, 0, 0}, {30, 39, 30, 0}, {0, 19, 0, 0}}, want: "0-19 30-39 sequence:19-30:10"},
		"untimed loss":   {untimed: true, bursts: []burst{{0, 9, 0, 0}, {30, 39, 30, 0}, {0, 19, 900, 0}}, want: "0-9 30-39 sequence:9-30:10"},
		"untimed filled": {untimed: true, bursts: []burst{{0, 9, 0, 0}, {200, 209, 200, 0}, {5, 205, 900, 0}}, want: "0-209"},
		"ignored":        {rule: config.SequenceRule{Ignore: true}, bursts: []burst{{0, 2, 0, 0}, {9, 9, 3, 0}}, want: "0-3"},
		"restart":        {rule: config.SequenceRule{Restart: true}, bursts: []burst{{0, 5, 0, 0}, {0, 1, 6, 0}, {3, 3, 9, 0}}, want: "0-7 9-9 sequence:7-9:1"},
		"keyed": {
			rule:   config.SequenceRule{Key: &config.BitField{BitOffset: 48, Bits: 8}},
			bursts: []burst{{0, 2, 0, 1}, {70, 71, 3, 2}, {3, 4, 5, 1}}, want: "0-6 3-4",
		},
	} {
		survey := completeness.New([]config.SequenceRule{c.rule}, tai.Min, tai.Max, 100)
		for _, b := range c.bursts {
			for count := b.first; count <= b.last; count++ {
				p := []byte{0, 0, byte(count >> 8 & 0x3F), byte(count), 0, 0, b.key}
				if count == 0 {
					p[2] |= 0x40 // a first segment
				}
				if err := survey.Add(p, tai.Time(b.time+count-b.first), !c.untimed); err != nil {
					t.Fatal(err)
				}
			}
		}
		var got []string
		for _, coverage := range survey.Result(nil) {
			for _, span := range coverage.Spans {
				got = append(got, fmt.Sprintf("%d-%d", span.From, span.To))
			}
			for _, gap := range coverage.Gaps {
				got = append(got, fmt.Sprintf("%s:%d-%d:%d", gap.Kind, gap.From, gap.To, gap.Missing))
			}
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
