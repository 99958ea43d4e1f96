package science

import (
	"bytes"
	"container/list"
	"hash/maphash"

	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
)

const (
	// maxHeld is about 35 MB of pixels: twice the largest image that the count allows.
	maxHeld = 2 * packet.CountModulus
	// remembered is the least number of finished images whose repeats are known.
	remembered = 1 << 15
)

// Assembler joins packets into images. They may come in any order and more
// than once. An image with holes waits for a retransmission until 32,768
// packets are held; then the one that has waited longest is given up.
type Assembler struct {
	emit func(*Image) error
	open map[imageKey]*list.Element
	// waiting holds the open images, the one that grew last at the back.
	waiting list.List
	held    int
	// When recent is full, it takes the place of older.
	recent, older map[imageKey]finished
	seed          maphash.Seed
	repeats       int
}

type imageKey struct {
	apid  uint16
	id    ID
	clock uint64
}

type finished struct {
	part     int
	complete bool
	// opening is a hash of the first packet's data.
	opening uint64
}

// NewAssembler returns an Assembler that gives each image to emit, as soon as
// it is complete or given up. An error of emit is returned by Add or Finish.
func NewAssembler(emit func(*Image) error) *Assembler {
	return &Assembler{emit: emit, open: map[imageKey]*list.Element{}, recent: map[imageKey]finished{}, seed: maphash.MakeSeed()}
}

// Repeats returns how many packets were dropped because they had come before.
func (a *Assembler) Repeats() int { return a.repeats }

// Add takes a packet from Parse, and copies its data.
func (a *Assembler) Add(p Packet) error {
	key, count := imageKey{p.APID, p.ID, p.Clock}, int(p.Count)
	element := a.open[key]
	if element != nil {
		image := imageOf(element)
		data, taken := image.pieces[count]
		if taken && bytes.Equal(data, p.Data) {
			a.repeats++
			return nil
		}
		if taken || !image.fits(p) {
			if err := a.close(element); err != nil {
				return err
			}
			element = nil
		}
	}
	if element == nil {
		before, known := a.recent[key]
		if !known {
			before, known = a.older[key]
		}
		// If the clock stands still, only its first packet tells a new image from a repeat.
		if before.complete && (!opens(p) || maphash.Bytes(a.seed, p.Data) == before.opening) {
			a.repeats++
			return nil
		}
		image := &Image{APID: p.APID, ID: p.ID, Clock: p.Clock, pieces: map[int][]byte{}, first: -1, last: -1, lowest: count, highest: count}
		if known {
			image.Part = before.part + 1
		}
		element = a.waiting.PushBack(image)
		a.open[key] = element
	}
	image := imageOf(element)
	image.add(p)
	a.held++
	a.waiting.MoveToBack(element)
	switch {
	case image.Complete():
		return a.close(element)
	case a.held > maxHeld:
		return a.close(a.waiting.Front())
	}
	return nil
}

// Finish gives up the images that still have holes.
func (a *Assembler) Finish() error {
	for a.waiting.Len() > 0 {
		if err := a.close(a.waiting.Front()); err != nil {
			return err
		}
	}
	return nil
}

func (a *Assembler) close(element *list.Element) error {
	image := imageOf(element)
	key := imageKey{image.APID, image.ID, image.Clock}
	a.waiting.Remove(element)
	delete(a.open, key)
	a.held -= len(image.pieces)
	if len(a.recent) == remembered {
		a.older, a.recent = a.recent, map[imageKey]finished{}
	}
	a.recent[key] = finished{image.Part, image.Complete(), maphash.Bytes(a.seed, image.pieces[image.first])}
	return a.emit(image)
}

func imageOf(element *list.Element) *Image {
	image, _ := element.Value.(*Image)
	return image
}

func opens(p Packet) bool  { return p.Flags == packet.First || p.Flags == packet.Unsegmented }
func closes(p Packet) bool { return p.Flags == packet.Last || p.Flags == packet.Unsegmented }

// fits reports whether a packet's flags and count agree with those that are held.
func (m *Image) fits(p Packet) bool {
	count := int(p.Count)
	return count >= m.first && (m.last < 0 || count <= m.last) &&
		(!opens(p) || m.first < 0 && count < m.lowest) && (!closes(p) || m.last < 0 && count > m.highest)
}

func (m *Image) add(p Packet) {
	count := int(p.Count)
	m.pieces[count] = bytes.Clone(p.Data)
	m.lowest, m.highest = min(m.lowest, count), max(m.highest, count)
	if opens(p) {
		m.first = count
	}
	if closes(p) {
		m.last = count
	}
}
