package product

import (
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
)

// farInterval is how many frames may pass between two lines.
const farInterval = 10_000

// FAR is a frame accountability report in the making.
type FAR struct {
	channels []int
	ledger   Ledger
	now      farLine
	lines    []farLine
}

type farLine struct {
	frames, missing uint64
	counts          map[int]uint64
}

// NewFAR returns a report with a column for each of these virtual channels, or,
// if they are nil, for each that has a frame.
func NewFAR(channels []int) *FAR {
	return &FAR{channels: channels, now: farLine{counts: map[int]uint64{}}}
}

// Add takes the next frame. It passes over those of other channels.
func (r *FAR) Add(id frame.ID) {
	if r.channels != nil && !slices.Contains(r.channels, id.VC) {
		return
	}
	_, known := r.now.counts[id.VC]
	r.now.frames++
	r.now.missing += r.ledger.Add(id)
	r.now.counts[id.VC] = id.Count
	if !known || r.now.frames%farInterval == 0 {
		r.lines = append(r.lines, farLine{r.now.frames, r.now.missing, maps.Clone(r.now.counts)})
	}
}

// Write writes the report of the frames so far, as an HRP_FAR.
func (r *FAR) Write(w io.Writer, names Names) error {
	channels, lines := r.channels, r.lines
	if channels == nil {
		channels = slices.Sorted(maps.Keys(r.now.counts))
	}
	if len(lines) > 0 && lines[len(lines)-1].frames < r.now.frames {
		lines = append(slices.Clip(lines), r.now)
	}
	text := fmt.Appendf(nil, "File Type=HRP_FAR\nSpacecraft=%s\nCreation Time= %s\n", names.Prefix, dayTime(names.Created, 0))
	for i, line := range lines {
		text = fmt.Appendf(text, "%d,", line.frames)
		for _, vc := range channels {
			if count, known := line.counts[vc]; known {
				text = fmt.Append(text, count)
			}
			text = append(text, ',')
		}
		if i == 0 {
			text = append(text, ",\n"...)
		} else {
			text = fmt.Appendf(text, "%d,%d\n", line.missing-lines[i-1].missing, line.missing)
		}
	}
	// Cut and not rounded, so that 100.00 means that nothing is missing.
	hundredths := 10_000 * r.now.frames / max(1, r.now.frames+r.now.missing)
	_, err := w.Write(fmt.Appendf(text, "\nTotal number of missing frames = %d\nPercentage of received frames = %d.%02d\n",
		r.now.missing, hundredths/100, hundredths%100))
	return err
}
