package decode_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/pkg/record"
)

// Every case of these files runs with each bit flipped and at each length. Where
// one CRC covers the whole packet, no sample of a damaged one may look good.
func TestDamagedPackets(t *testing.T) {
	covered := 0
	for _, c := range readCases(t) {
		file, name, _ := strings.Cut(c.name, "/")
		if !slices.Contains([]string{"checks.txt", "encodings.txt", "types.txt"}, file) {
			continue
		}
		whole := name == "a container's CRC in a parameter" || name == "a value that is the CRC of what comes before it" || strings.HasPrefix(name, "a base's CRC")
		if whole {
			covered++
		}
		decoder, sound := compile(t, c.document(), c.options).NewDecoder(), c.packets[0].data
		var values record.Values
		for bit := range 8 * len(sound) {
			flipped := slices.Clone(sound)
			flipped[bit/8] ^= 0x80 >> (bit % 8)
			for _, damaged := range [][]byte{flipped, sound[:bit/8]} {
				decoder.Decode(damaged, 0, &values)
				if whole && (slices.Contains(values.Status, 0) || values.TimeFromPacket) {
					t.Errorf("%s: % X gives the statuses %v", c.name, damaged, values.Status)
				}
			}
		}
	}
	if covered != 3 {
		t.Errorf("%d cases have a CRC over the whole packet, want 3", covered)
	}
}
