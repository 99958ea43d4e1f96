package link

import (
	"bytes"
	"cmp"
	"maps"
	"slices"

	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
)

const (
	maxEchoDistance = 32 << 10
	maxEchoes       = 1 << 15 // kinds of echo that are remembered
	echoesTried     = 24
	periodProbes    = 64 // frames on either side of an echo
)

// echo is a would-be header that comes again at some distance, with the next count.
type echo struct {
	kind       frame.Type
	randomized bool
	scid       int
	distance   int
}

type echoVotes struct {
	count int
	at    int // one place where it was met
}

// detectBare finds frames without a known marker. Packets and their data have
// running counts too, so each likely period is examined in full, and weighed.
func detectBare(sample []byte) (best *Detection) {
	votes := findEchoes(sample)
	echoes := slices.SortedFunc(maps.Keys(votes), func(a, b echo) int {
		return cmp.Or(votes[b].count*min(b.distance, longestBlock)-votes[a].count*min(a.distance, longestBlock),
			votes[a].at-votes[b].at, cmp.Compare(a.kind, b.kind), a.scid-b.scid)
	})
	tried := map[echo]bool{}
	for _, e := range echoes[:min(len(echoes), echoesTried)] {
		at := votes[e].at
		if e.distance = findPeriod(sample, e, at); e.distance == 0 || tried[e] {
			continue
		}
		tried[e] = true
		found := examineBare(sample, e)
		if found != nil && (best == nil || found.weight*float64(found.coverage) > best.weight*float64(best.coverage)) {
			best = found
		}
		if best != nil && best.weight >= decisiveWeight && best.coverage > len(sample)*3/4 {
			break
		}
	}
	if best == nil {
		return nil
	}
	// The same few bytes before every frame, from the very start, are a marker of the mission's own.
	if n := best.start; n >= 2 && n <= maxMarkerLength && 2*bytes.Count(sample, sample[:n]) > best.Frames {
		if marked, _ := detectMarked(sample, []Marker{slices.Clone(sample[:n])}); marked != nil && marked.weight > best.weight {
			return marked
		}
	}
	return best
}

func findEchoes(sample []byte) map[echo]echoVotes {
	votes := map[echo]echoVotes{}
	for _, kind := range frameTypes() {
		maps.Copy(votes, findEchoesOf(sample, kind, false))
		maps.Copy(votes, findEchoesOf(sample, kind, true))
	}
	return votes
}

func findEchoesOf(sample []byte, kind frame.Type, randomized bool) map[echo]echoVotes {
	const hashBits = 16
	slot := func(id frame.ID, count uint64) uint64 {
		return (count&(1<<id.CountBits-1)<<22 | uint64(id.SCID<<6|id.VC)) * 0x9E3779B97F4A7C15 >> (64 - hashBits)
	}
	version := map[frame.Type]byte{frame.TM: 0, frame.AOS: 1, frame.USLP: 3}[kind]
	mask := headerMask(randomized)
	votes := map[echo]echoVotes{}
	lastSeen := make([]int32, 1<<hashBits)
	for at, first := range sample {
		if (first^mask[0])>>6 != version {
			continue
		}
		id, ok := identifyMasked(kind, sample[at:], &mask)
		if !ok {
			continue
		}
		earlier := int(lastSeen[slot(id, id.Count-1)])
		lastSeen[slot(id, id.Count)] = int32(at)
		e := echo{kind, randomized, id.SCID, at - earlier}
		if e.distance < minBlock || e.distance > maxEchoDistance && kind != frame.USLP || e.distance > 2*maxFrameLength || sample[earlier] != first {
			continue
		}
		other, _ := identifyMasked(kind, sample[earlier:], &mask)
		if other.SCID != id.SCID || other.VC != id.VC || id.Step(other.Count) != 1 && id.CountBits > 0 {
			continue
		}
		v := votes[e]
		// Move on at powers of two, to end up well inside the run of frames.
		if v.count++; v.count&(v.count-1) == 0 {
			v.at = earlier
		}
		if votes[e] = v; len(votes) == maxEchoes {
			forgetRarest(votes, maxEchoes/2)
		}
	}
	forgetRarest(votes, maxEchoes/8)
	return votes
}

func forgetRarest(votes map[echo]echoVotes, keep int) {
	for rare := 1; len(votes) > keep; rare *= 2 {
		maps.DeleteFunc(votes, func(_ echo, v echoVotes) bool { return v.count <= rare })
	}
}

// findPeriod returns the shortest divisor of an echo's distance at which
// frames follow each other, or 0. Other channels' frames lie in between.
func findPeriod(sample []byte, e echo, at int) int {
	mask := headerMask(e.randomized)
	best, bestRun := 0, 0.0
	for period := minBlock; period <= e.distance; period++ {
		if e.distance%period != 0 || period > longestBlock && e.kind != frame.USLP {
			continue
		}
		// Noise or a cut may end the run on either side, so count only as far as it goes.
		matches, places := 0, 0
		for _, step := range []int{period, -period} {
			for n, misses, place := 0, 0, at+step; n < periodProbes && misses < 4 && place >= 0 && place < len(sample); n, place = n+1, place+step {
				if id, ok := identifyMasked(e.kind, sample[place:], &mask); ok && id.SCID == e.scid {
					matches, places, misses = matches+1, places+misses+1, 0
				} else {
					misses++
				}
			}
		}
		// Half the true period matches at every other place.
		if run := float64(matches) / float64(max(places, 1)); matches >= 2 && run > 0.55 && run > 1.7*bestRun {
			best, bestRun = period, run
		}
	}
	return best
}

// examineBare reads the sample as frames of one period, and finds the other settings.
func examineBare(sample []byte, e echo) *Detection {
	mask := headerMask(e.randomized)
	matches := func(at int) bool {
		id, ok := identifyMasked(e.kind, sample[min(at, len(sample)):], &mask)
		return ok && id.SCID == e.scid
	}
	found := &Detection{Config: Config{Randomized: e.randomized}}
	var raw [][]byte
	for at, due := 0, -1; at+e.distance <= len(sample); {
		inPlace := due >= 0 && (at-due)%e.distance == 0
		if !matches(at) || !inPlace && (!matches(at+e.distance) || !matches(at+2*e.distance)) {
			if at == due && (matches(at+e.distance) || matches(at+2*e.distance)) {
				at += e.distance
				due = at
			} else {
				at++
			}
			continue
		}
		if len(raw) == 0 {
			found.start = at
		}
		raw = append(raw, sample[at:at+e.distance])
		at += e.distance
		due = at
	}
	if len(raw) < 3 {
		return nil
	}
	blocks := derandomized(raw[:min(len(raw), maxBlocks)], e.randomized)
	if 3*readHeaders(e.kind, blocks).inSequence() < len(blocks) {
		return nil
	}
	found.Config.RS = findCode(blocks, true)
	headers := readHeaders(e.kind, correct(blocks, found.Config.RS))
	if len(headers.frames) < 3 {
		return nil
	}
	found.inspect(headers)
	found.coverage = (headers.inSequence() + 1) * e.distance * len(raw) / len(blocks)
	if found.weight < checkedWeight {
		if !credibleUnchecked(headers) {
			return nil
		}
		found.doubt("frame_length", "only the frame counts speak for it")
	}
	if found.start == 0 {
		found.weight += 0.5
	}
	if found.Config.Validate() != nil {
		return nil
	}
	return found
}

// credibleUnchecked tells frames from other records with a count, when no code or packet confirms them.
func credibleUnchecked(headers headerEvidence) bool {
	frames := headers.frames
	if headers.exact < 8 || 10*headers.orthodox < 9*len(frames) {
		return false
	}
	if headers.kind == frame.TM { // a packet's header reads as a TM header whose master count stands still
		changes := 0
		for i := 1; i < len(frames); i++ {
			if frames[i][2] != frames[i-1][2] {
				changes++
			}
		}
		return 2*changes > len(frames)
	}
	return headers.kind == frame.AOS || uslpLength(frames[0]) == len(frames[0])
}
