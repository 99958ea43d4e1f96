package science

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
)

// Image is the pixels of one band at one time stamp.
type Image struct {
	APID  uint16
	ID    ID
	Clock uint64
	// Part is 0, except for a further image with the same band and time stamp:
	// one with other content, or the rest of one that was given up.
	Part int

	// pieces holds each packet's data by its sequence count.
	pieces map[int][]byte
	// first and last are the counts of the packets so flagged, or -1.
	first, last     int
	lowest, highest int
}

// Gap is a run of missing packets, by sequence count, with both ends included.
type Gap struct{ First, Last int }

// Stream returns the ID in the name of the image's band file, such as FE1A.
func (m *Image) Stream() string { return streamName(m.APID, m.ID) }

// Name tells the image from the others of an Assembler, and can be part of a
// file name: the stream and the time stamp in hex, as in FE1A_81C2F3A000.
func (m *Image) Name() string {
	name := fmt.Sprintf("%s_%010X", m.Stream(), m.Clock)
	if m.Part > 0 {
		name += fmt.Sprintf("_%d", m.Part)
	}
	return name
}

// Packets returns how many packets the image holds.
func (m *Image) Packets() int { return len(m.pieces) }

// start is where the count began. It is reset for each image, so a lost first packet was number 0.
func (m *Image) start() int { return max(m.first, 0) }

// EndMissing reports that the last packet never came. How many were lost with it cannot be known.
func (m *Image) EndMissing() bool { return m.last < 0 }

// Complete reports that every packet from the first to the last is there.
func (m *Image) Complete() bool { return m.first >= 0 && len(m.pieces) == m.last-m.first+1 }

// Missing lists the packets that are missing before the highest that came.
func (m *Image) Missing() []Gap {
	var gaps []Gap
	next := m.start()
	for _, count := range slices.Sorted(maps.Keys(m.pieces)) {
		if count > next {
			gaps = append(gaps, Gap{next, count - 1})
		}
		next = count + 1
	}
	return gaps
}

// missing counts the packets that Missing lists.
func (m *Image) missing() int { return m.highest - m.start() + 1 - len(m.pieces) }

// Size returns the number of bytes that WriteTo writes.
func (m *Image) Size() int64 {
	size := m.missing() * DataLength
	for _, data := range m.pieces {
		size += len(data)
	}
	return int64(size)
}

// WriteTo writes the pixels without fill. DataLength zeros stand for each
// missing packet, so that the pixels after it keep their place.
func (m *Image) WriteTo(w io.Writer) (written int64, err error) {
	zeros := make([]byte, DataLength)
	for count := m.start(); count <= m.highest && err == nil; count++ {
		data, held := m.pieces[count]
		if !held {
			data = zeros
		}
		var n int
		n, err = w.Write(data)
		written += int64(n)
	}
	return written, err
}

// ListHeader is the first line of a CSV list of images.
const ListHeader = "image,band,compressed,time_stamp,bytes,packets,complete,missing_packets,missing_counts,end_missing\n"

// ListLine returns the image's line under ListHeader. Its gaps read like "3..3 7..9",
// which no spreadsheet takes for a date.
func (m *Image) ListLine() string {
	var gaps []string
	for _, gap := range m.Missing() {
		gaps = append(gaps, fmt.Sprintf("%d..%d", gap.First, gap.Last))
	}
	return fmt.Sprintf("%s,%d,%t,%d,%d,%d,%t,%d,%s,%t\n", m.Name(), m.ID.Band(), m.ID.Compressed(), m.Clock,
		m.Size(), m.Packets(), m.Complete(), m.missing(), strings.Join(gaps, " "), m.EndMissing())
}
