package link

import (
	"encoding/binary"
	"maps"
	"slices"

	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
)

func frameTypes() []frame.Type { return []frame.Type{frame.TM, frame.AOS, frame.USLP} }

// headerEvidence is how well a series of blocks reads as one spacecraft's frames.
type headerEvidence struct {
	kind frame.Type
	scid int

	frames   [][]byte // those with that version and spacecraft
	exact    int      // whose count is one more than their channel's last
	near     int      // or a little more than that
	idle     int      // on the idle channel, or without a count
	orthodox int      // whose fixed bits are as the standard has them
	others   []int    // other spacecraft with running counts
}

func (e headerEvidence) score() int { return 4*e.exact + 2*e.near + len(e.frames) + e.orthodox }

// inSequence counts the frames that carry on from an earlier one.
func (e headerEvidence) inSequence() int { return e.exact + e.near + e.idle }

// bestHeaders tries each kind of frame.
func bestHeaders(blocks [][]byte) (best headerEvidence) {
	for _, kind := range frameTypes() {
		if e := readHeaders(kind, blocks); e.score() > best.score() {
			best = e
		}
	}
	return best
}

// readHeaders returns the evidence for the best attested spacecraft.
func readHeaders(kind frame.Type, blocks [][]byte) (best headerEvidence) {
	bySCID := map[int]*headerEvidence{}
	counts := map[channelKey]uint64{}
	for _, block := range blocks {
		id, ok := kind.Identify(block)
		if !ok || kind == frame.USLP && uslpLength(block) > len(block) {
			continue
		}
		e := bySCID[id.SCID]
		if e == nil {
			e = &headerEvidence{kind: kind, scid: id.SCID}
			bySCID[id.SCID] = e
		}
		e.frames = append(e.frames, block)
		if isOrthodox(kind, block) {
			e.orthodox++
		}
		last, seen := counts[keyOf(id)]
		counts[keyOf(id)] = id.Count
		switch step := id.Step(last); {
		case !seen:
		case step == 1:
			e.exact++
		case step > 1 && step <= uint64(id.CountBits): // a wider count makes a chance match rarer
			e.near++
		case kind.IsIdleVC(id.VC) || id.CountBits == 0:
			e.idle++
		}
	}
	scids := slices.Sorted(maps.Keys(bySCID))
	for _, scid := range scids {
		if e := *bySCID[scid]; e.score() > best.score() {
			best = e
		}
	}
	for _, scid := range scids {
		if scid != best.scid && bySCID[scid].exact > 2 {
			best.others = append(best.others, scid)
		}
	}
	return best
}

func uslpLength(header []byte) int { return int(binary.BigEndian.Uint16(header[4:])) + 1 }

func isOrthodox(kind frame.Type, header []byte) bool {
	switch kind {
	case frame.TM: // packets, in order and unsegmented; or the synchronisation flag
		return header[4]&0x78 == 0x18 || header[4]&0x40 != 0
	case frame.AOS: // spare bits, and no count cycle unless it is flagged
		return header[5]&0x3F == 0 || header[5]&0x70 == 0x40
	default: // a whole header, and spare bits
		return header[3]&1 == 0 && header[6]&0x30 == 0
	}
}

// share returns the part of the frames for which test holds.
func share(frames [][]byte, test func([]byte) bool) float64 {
	passed := 0
	for _, f := range frames {
		if test(f) {
			passed++
		}
	}
	return float64(passed) / float64(max(len(frames), 1))
}

// spread picks at most n blocks, evenly over the sample.
func spread(blocks [][]byte, n int) [][]byte {
	picked := make([][]byte, min(n, len(blocks)))
	for i := range picked {
		picked[i] = blocks[i*len(blocks)/len(picked)]
	}
	return picked
}
