package reprocess

import "github.com/perigee-ground/perigee/internal/bus"

const pageBits = 4096

// idSet takes about a bit for each id, since a stream's ordinals are dense.
type idSet struct {
	pages   map[bus.ID]*[pageBits / 64]uint64
	lastKey bus.ID
	last    *[pageBits / 64]uint64
}

func (s *idSet) page(id bus.ID) *[pageBits / 64]uint64 {
	if id.Ordinal /= pageBits; id != s.lastKey {
		s.lastKey, s.last = id, s.pages[id]
	}
	return s.last
}

func (s *idSet) add(id bus.ID) {
	if s.page(id) == nil {
		if s.pages == nil {
			s.pages = map[bus.ID]*[pageBits / 64]uint64{}
		}
		s.last = new([pageBits / 64]uint64)
		s.pages[s.lastKey] = s.last
	}
	s.last[id.Ordinal%pageBits/64] |= 1 << (id.Ordinal % 64)
}

func (s *idSet) has(id bus.ID) bool {
	page := s.page(id)
	return page != nil && page[id.Ordinal%pageBits/64]&(1<<(id.Ordinal%64)) != 0
}
