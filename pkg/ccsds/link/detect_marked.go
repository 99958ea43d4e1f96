package link

import (
	"cmp"
	"maps"
	"slices"

	"github.com/perigee-ground/perigee/pkg/ccsds/coding"
	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
)

const (
	minBlock     = 16
	longestBlock = 2048 + rsParity*maxInterleave // but for USLP
	maxBlocks    = 8192
)

// knownMarkers are those of CCSDS 131.0-B, section 9, that fit a Config: the
// usual one, that of embedded streams, and that of rate 1/2 turbo and LDPC codes.
func knownMarkers() []Marker {
	return []Marker{StandardMarker(), {0x35, 0x2E, 0xF8, 0x53}, {0x03, 0x47, 0x76, 0xC7, 0x27, 0x28, 0x95, 0xB0}}
}

// detectMarked returns the best settings with one of the markers, if any, and
// the most times that one of them is there.
func detectMarked(sample []byte, markers []Marker) (best *Detection, most int) {
	for _, marker := range markers {
		hits := coding.FindMarkers(sample, marker, len(marker)/4)
		most = max(most, len(hits))
		for _, room := range commonRooms(hits, len(marker), len(sample)) {
			blocks := blocksAfter(sample, marker, room)
			found := detectBlocks(blocks, marker)
			if found == nil {
				continue
			}
			found.start = int(hits[0].BitOffset / 8)
			found.coverage = min(len(hits), found.Frames*max(1, len(hits)/len(blocks))) * found.Config.UnitLength()
			if best == nil || found.weight*float64(found.coverage) > best.weight*float64(best.coverage) {
				best = found
			}
			if best.Config.RS != nil || best.Config.FECF {
				break
			}
		}
	}
	return best, most
}

// commonRooms returns the likeliest numbers of bytes between one marker and the next.
func commonRooms(hits []coding.Hit, markerLength, sampleLength int) []int {
	votes := map[int]int{}
	for i := 1; i < len(hits); i++ {
		if room := int(hits[i].BitOffset-hits[i-1].BitOffset)/8 - markerLength; room >= minBlock && room <= maxFrameLength {
			votes[room]++
		}
	}
	rooms := slices.SortedFunc(maps.Keys(votes), func(a, b int) int { return cmp.Or(votes[b]-votes[a], a-b) })
	if len(rooms) == 0 && len(hits) > 0 { // a lone frame, or bursts far apart
		if room := min(longestBlock, sampleLength-int(hits[0].BitOffset+7)/8-markerLength); room >= minBlock {
			return []int{room}
		}
	}
	return rooms[:min(len(rooms), 3)]
}

func blocksAfter(sample []byte, marker Marker, room int) (blocks [][]byte) {
	config := coding.SyncConfig{Marker: marker, BlockLength: room, SearchTolerance: len(marker) / 4, LockTolerance: len(marker)}
	sync, err := coding.NewSynchronizer(config, func(block *coding.Block) coding.Verdict {
		if len(blocks) < min(maxBlocks, 2*SampleSize/room) {
			blocks = append(blocks, slices.Clone(block.Data))
		}
		return coding.Unknown
	})
	if err != nil {
		return nil
	}
	_, _ = sync.Write(sample)
	sync.Flush()
	return blocks
}

// detectBlocks finds the settings from what follows the markers.
func detectBlocks(raw [][]byte, marker Marker) *Detection {
	if len(raw) == 0 {
		return nil
	}
	// The randomiser's sequence can be a codeblock itself, so the headers decide.
	plain, randomized := derandomized(raw, false), derandomized(raw, true)
	plainScore, randomizedScore := bestHeaders(plain).score(), bestHeaders(randomized).score()
	blocks, found := plain, &Detection{Config: Config{ASM: marker}}
	if randomizedScore > plainScore {
		blocks, found.Config.Randomized = randomized, true
	}
	found.Config.RS = findCode(blocks, false)
	headers := bestHeaders(correct(blocks, found.Config.RS))
	if len(headers.frames) == 0 {
		return nil
	}
	if headers.exact < 3 {
		found.doubt("randomized", "too few frame counts run on to confirm it")
		found.doubt("frame_type", "too few frame counts run on to confirm it")
	}
	if found.Config.RS == nil {
		length := findFrameLength(found, headers)
		for i, f := range headers.frames {
			headers.frames[i] = f[:length]
		}
	}
	found.inspect(headers)
	checked := found.Config.RS != nil || found.Config.FECF
	steady := headers.inSequence() > 0 && 4*len(headers.frames) >= len(raw)
	if !checked && !steady || found.Config.Validate() != nil {
		return nil
	}
	return found
}

// findFrameLength tells a frame from the filler or unusable parity that may
// lie between it and the next marker.
func findFrameLength(found *Detection, headers headerEvidence) int {
	room := len(headers.frames[0])
	probes := spread(headers.frames, 8)
	if headers.kind == frame.USLP {
		lengths := make([]int, len(probes))
		for i, probe := range probes {
			lengths[i] = uslpLength(probe)
		}
		slices.Sort(lengths)
		return max(minBlock, lengths[len(lengths)/2])
	}
	// The shortest, since zeros after a CRC leave it right.
	for length := minBlock; length <= min(room, longestBlock); length++ {
		passed := share(probes, func(f []byte) bool { return coding.CRC16(f[:length]) == 0 })
		if passed*float64(len(probes)) >= float64(min(2, len(probes))) && passed >= 0.3 || length == room && passed > 0 {
			return length
		}
	}
	frames := headers.frames[:min(len(headers.frames), 128)]
	best, bestScore := room, 0
	for length := min(room, longestBlock); length >= max(minBlock, room-rsParity*maxInterleave); length-- {
		layout := frame.Layout{Type: headers.kind, Length: length, FHEC: hasFHEC(headers.kind, frames)}
		layout, fit := findZone(layout, frames)
		if length < room && layout.OCF && share(frames, func(f []byte) bool { return endsWithCLCW(layout, f[:length]) }) < 0.5 {
			continue // four bytes of filler fit as well as an OCF
		}
		if fit.score() > bestScore && (length == room || fit.beyondChance()) {
			best, bestScore = length, fit.score()
		}
		if best == room && bestScore > len(frames) {
			break
		}
	}
	if best != room {
		found.doubt("frame_length", "the packets leave %d bytes before the next marker unexplained; they are taken for filler", room-best)
	} else if bestScore == 0 {
		found.doubt("frame_length", "taken from the markers' spacing alone, so it may include filler or parity")
	}
	return best
}
