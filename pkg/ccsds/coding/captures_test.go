package coding

import (
	"slices"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
)

type caduRow struct {
	BitOffset    int64 `json:"bit_offset"`
	MarkerErrors int   `json:"asm_bit_errors"`
	Corrected    []int
}

func (row caduRow) decodes() bool { return !slices.Contains(row.Corrected, -1) }

// Two of these captures hold a false marker whose block passes Reed-Solomon.
// The handler checks no header, so the synchronizer alone must avoid them.
func TestOffAirCaptures(t *testing.T) {
	for _, name := range []string{
		"astrocast-i5-inverted", "meteor-m2-2-damaged-markers", "meteor-m2-2-noisy", "meteor-m2-inverted", "trisat-i1-bit-slip",
	} {
		t.Run(name, func(t *testing.T) {
			var c struct {
				Link struct {
					Tolerance int `json:"asm_bit_errors_allowed"`
					RS        struct {
						Interleave int
						DualBasis  bool `json:"dual_basis"`
					}
				}
				Table    []caduRow `json:"cadu_table"`
				Flywheel struct {
					Extra []caduRow `json:"extra_cadus"`
				} `json:"expected_with_flywheel"`
			}
			readLinkJSON(t, &c, "frames", name, "case.json")
			data := testkit.ReadFile(t, testkit.Shared(t, "link", "frames", name, "data.bin"))
			rs := newCodec(t, RSConfig{Interleave: c.Link.RS.Interleave, DualBasis: c.Link.RS.DualBasis})

			var offsets, found []int64
			for _, row := range c.Table {
				offsets = append(offsets, row.BitOffset)
			}
			for _, hit := range FindMarkers(data[:len(data)-rs.BlockLength()], standardMarker, c.Link.Tolerance) {
				found = append(found, hit.BitOffset)
			}
			if !slices.Equal(found, offsets) {
				t.Errorf("markers at %v, want %v", found, offsets)
			}

			check := func(config SyncConfig, table []caduRow) {
				config.Marker, config.BlockLength = standardMarker, rs.BlockLength()
				want := map[int64]caduRow{}
				for _, row := range table {
					want[row.BitOffset] = row
				}
				synchronize(t, config, data, 1000, func(b *Block) Verdict {
					Randomize(b.Data)
					_, ok := rs.Decode(b.Data)
					row, listed := want[b.BitOffset]
					delete(want, b.BitOffset)
					if (ok || listed) && (b.MarkerErrors != row.MarkerErrors || !slices.Equal(rs.Corrections(), row.Corrected)) {
						t.Errorf("%+v: bit %d has %d marker errors and %v, want %+v", config, b.BitOffset, b.MarkerErrors, rs.Corrections(), row)
					}
					return verdictOf(ok)
				})
				for _, row := range want {
					if row.decodes() {
						t.Errorf("%+v: missed %+v", config, row)
					}
				}
			}
			check(SyncConfig{SearchTolerance: c.Link.Tolerance}, c.Table)
			for tolerance := c.Link.Tolerance; tolerance <= 6; tolerance++ {
				for _, lockTolerance := range []int{0, 8} {
					check(SyncConfig{SearchTolerance: tolerance, LockTolerance: lockTolerance, Flywheel: 3}, slices.Concat(c.Table, c.Flywheel.Extra))
				}
			}
		})
	}
}
