package link

import (
	"github.com/perigee-ground/perigee/pkg/ccsds/coding"
	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
)

const (
	// holdFrames is how many bad frames are held back while it is open
	// whether they are frames in their places, or noise.
	holdFrames = 16
	// nearCount is the most that a channel's count may have advanced for a
	// header alone to mark the start of a frame.
	nearCount = 4
)

// bareFramer finds frames that have no marker. It expects them back to back,
// and after a bad one searches byte by byte for the next good one.
type bareFramer struct {
	r      *Receiver
	length int
	mask   [frame.MaxHeaderLength]byte // the randomiser's first bytes, or zeros

	buffer  []byte
	next    int // where a frame is expected
	skipped int // no good frame starts in this many bytes from next

	block    []byte
	last     decoded // what block holds
	rejected uint64  // bytes
}

func newBareFramer(r *Receiver) *bareFramer {
	length := r.config.blockLength()
	return &bareFramer{r: r, length: length, mask: headerMask(r.config.Randomized), block: make([]byte, length)}
}

func headerMask(randomized bool) (mask [frame.MaxHeaderLength]byte) {
	if randomized {
		coding.Randomize(mask[:])
	}
	return mask
}

// identifyMasked reads a frame's identity from bytes that may be randomised.
func identifyMasked(kind frame.Type, b []byte, mask *[frame.MaxHeaderLength]byte) (frame.ID, bool) {
	if mask[0] == 0 {
		return kind.Identify(b)
	}
	var header [frame.MaxHeaderLength]byte
	n := copy(header[:], b)
	for i := range header {
		header[i] ^= mask[i]
	}
	return kind.Identify(header[:n])
}

func (b *bareFramer) Write(p []byte) (int, error) {
	const step = 64 << 10 // bounds the buffer, whatever the size of p
	for rest := p; len(rest) > 0; {
		n := min(len(rest), step)
		b.buffer = append(b.buffer, rest[:n]...)
		rest = rest[n:]
		b.split(false)
		if b.next > len(b.buffer)/2 {
			b.discard(b.next)
		}
	}
	return len(p), nil
}

func (b *bareFramer) Flush() {
	b.split(true)
	b.rejectUpTo(len(b.buffer))
	b.discard(len(b.buffer))
	b.skipped = 0
}

func (b *bareFramer) rejectedBytes() uint64 { return b.rejected }

func (b *bareFramer) discard(n int) {
	b.buffer = b.buffer[:copy(b.buffer, b.buffer[n:])]
	b.next = 0
}

func (b *bareFramer) split(ended bool) {
	for at := b.next + b.skipped; at+b.length <= len(b.buffer); at = b.next + b.skipped {
		good, decided := b.startsFrame(at, ended)
		if !decided {
			return
		}
		if !good {
			if b.skipped++; b.skipped > holdFrames*b.length {
				b.rejectUpTo(b.next + b.length)
				b.skipped -= b.length
			}
			continue
		}
		if b.skipped > 0 {
			if b.skipped%b.length == 0 {
				b.rejectUpTo(at)
			}
			b.decodeAt(at)
		}
		b.r.account(b.last)
		b.next, b.skipped = at+b.length, 0
	}
}

// rejectUpTo counts the whole frames before an index as the bad frames that they are.
func (b *bareFramer) rejectUpTo(end int) {
	for ; b.next+b.length <= end; b.next += b.length {
		if result := b.decodeAt(b.next); result.fault != sound {
			b.r.account(result)
			b.rejected += uint64(b.length)
		}
	}
}

func (b *bareFramer) decodeAt(at int) decoded {
	copy(b.block, b.buffer[at:])
	b.last = b.r.decode(b.block)
	return b.last
}

// startsFrame tells whether a good frame starts at an index, and if so leaves it decoded.
func (b *bareFramer) startsFrame(at int, ended bool) (good, decided bool) {
	inPlace := (at-b.next)%b.length == 0
	id, ours := b.identify(at)
	if !inPlace && !ours || b.decodeAt(at).fault != sound {
		return false, true
	}
	if b.r.config.FECF || b.r.config.RS != nil && inPlace {
		return true, true
	}
	if b.r.config.RS != nil {
		// A shifted codeblock can be "corrected", but not into the header that it showed.
		return b.r.frame.SCID == id.SCID && b.r.frame.VC == id.VC, true
	}
	return b.neighboursAgree(at, inPlace, ended)
}

// neighboursAgree judges the decoded frame at an index when it has no code or CRC to check.
func (b *bareFramer) neighboursAgree(at int, inPlace, ended bool) (good, decided bool) {
	id, end := b.r.frame.ID, at+b.length
	last := ended && end == len(b.buffer)
	complete := end+frame.MaxHeaderLength <= len(b.buffer)
	follower, followed := b.identify(end)
	followed = complete && followed && follower.SCID == id.SCID
	// Noise matches an 8-bit count too often for that to be enough out of place.
	if inPlace && b.followsFrames(at) || b.expected(id) && (inPlace || last || id.CountBits > 8) {
		if followed || !b.restartsWithin(at, id) {
			return true, true
		}
		return last, complete || ended
	}
	if followed && follower.VC == id.VC && id.CountBits > 0 && !b.r.config.FrameType.IsIdleVC(id.VC) {
		followed = follower.Step(id.Count)-1 < nearCount
	}
	return followed, complete || ended
}

// followsFrames reports whether what was skipped before an index is short, or
// looks like another spacecraft's frames and not like noise.
func (b *bareFramer) followsFrames(at int) bool {
	if at-b.next <= 2*b.length {
		return true
	}
	first, firstOK := identifyMasked(b.r.config.FrameType, b.buffer[at-2*b.length:], &b.mask)
	second, secondOK := identifyMasked(b.r.config.FrameType, b.buffer[at-b.length:], &b.mask)
	return firstOK && secondOK && first.SCID == second.SCID
}

// identify reports whether the header at an index could be of this link.
func (b *bareFramer) identify(at int) (frame.ID, bool) {
	id, ok := identifyMasked(b.r.config.FrameType, b.buffer[at:min(at+b.length, len(b.buffer))], &b.mask)
	return id, ok && (id.SCID == b.r.lastSCID || b.r.lastSCID == anySCID)
}

// expected reports whether a header carries on the count of a known channel.
func (b *bareFramer) expected(id frame.ID) bool {
	ch := b.r.channels[keyOf(id)]
	return ch != nil && id.Step(ch.count)-1 < nearCount
}

// restartsWithin reports whether the next frame's header lies inside the frame
// at an index, which is then cut short.
func (b *bareFramer) restartsWithin(at int, outer frame.ID) bool {
	unit := b.buffer[at : at+b.length]
	for i := 1; i < len(unit); i++ {
		if unit[i] != unit[0] {
			continue
		}
		id, ok := identifyMasked(b.r.config.FrameType, unit[i:], &b.mask)
		if ok && id.SCID == outer.SCID && (id.VC == outer.VC && id.Step(outer.Count) == 1 || id.VC != outer.VC && b.expected(id)) {
			return true
		}
	}
	return false
}
