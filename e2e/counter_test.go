package e2e

import (
	"encoding/binary"
	"fmt"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
)

// Most scenarios use testdata/counter.xml, whose one packet is written here by hand.
const (
	counterAPID = 100
	// newYear2017 is 2017-01-01T00:00:00Z in TAI seconds since 1958. A leap second comes just before it.
	newYear2017 = 0x6EFAA525
	// mild is 20 degC, which is inside the limits.
	mild = 60
)

func counterDatabase(t *testing.T) string {
	return filepath.Join(testkit.Root(t), "e2e", "testdata", "counter.xml")
}

// reading returns the packet with the count n, sent n seconds into 2017.
func reading(n int, rawTemperature uint16) []byte {
	p := binary.BigEndian.AppendUint16(nil, counterAPID)
	p = binary.BigEndian.AppendUint16(p, 0xC000|uint16(n))
	p = binary.BigEndian.AppendUint16(p, 9)
	p = binary.BigEndian.AppendUint32(p, uint32(newYear2017+n))
	p = binary.BigEndian.AppendUint32(p, uint32(n))
	return binary.BigEndian.AppendUint16(p, rawTemperature)
}

// readings returns the packets with the counts from first up to end.
func readings(first, end int) (packets []byte) {
	for n := first; n < end; n++ {
		packets = append(packets, reading(n, mild)...)
	}
	return packets
}

// hasCounts checks that the archive gives the counts from first up to end, once each and in order.
func (s *system) hasCounts(first, end int, flags ...string) error {
	rows, err := s.query(append(flags, "--parameter", "COUNT")...)
	if err != nil {
		return err
	}
	for i, row := range rows {
		if row.value != strconv.Itoa(first+i) {
			return fmt.Errorf("sample %d of %d has the count %s, want %d", i, len(rows), row.value, first+i)
		}
	}
	if len(rows) != end-first {
		return fmt.Errorf("the archive has %d counts, want %d", len(rows), end-first)
	}
	return nil
}

// counterMission writes a mission file with one spacecraft and these links.
func counterMission(t *testing.T, links string) string {
	return testkit.WriteFile(t, "mission.yaml",
		fmt.Sprintf("spacecraft: [{name: sat, database: %q, links: [%s]}]", counterDatabase(t), links))
}
