package store

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"sort"

	"github.com/perigee-ground/perigee/internal/bus"
)

// idSet is a set of packet ids: for each stream, its runs of ordinals in order.
type idSet map[uint64][]idRun

// idRun is the ordinals of a lane from one to another, both included.
type idRun struct {
	Lane  uint32 `json:"lane"`
	First uint64 `json:"first"`
	Last  uint64 `json:"last"`
}

// search returns the first run that does not end before the ordinal.
func search(runs []idRun, lane uint32, ordinal uint64) int {
	return sort.Search(len(runs), func(i int) bool { return runs[i].Lane > lane || runs[i].Lane == lane && runs[i].Last >= ordinal })
}

func (s idSet) has(id bus.ID) bool {
	runs := s[id.Stream]
	i := search(runs, id.Lane, id.Ordinal)
	return i < len(runs) && runs[i].Lane == id.Lane && runs[i].First <= id.Ordinal
}

func (s idSet) add(id bus.ID) { s.addRun(id.Stream, idRun{id.Lane, id.Ordinal, id.Ordinal}) }

func (s idSet) addRun(stream uint64, run idRun) {
	runs := s[stream]
	start := search(runs, run.Lane, max(run.First, 1)-1)
	end := start
	for ; end < len(runs) && runs[end].Lane == run.Lane && max(runs[end].First, 1)-1 <= run.Last; end++ {
		run.First, run.Last = min(run.First, runs[end].First), max(run.Last, runs[end].Last)
	}
	s[stream] = slices.Replace(runs, start, end, run)
}

// union returns a new set.
func union(sets ...idSet) idSet {
	all := idSet{}
	for _, set := range sets {
		for stream, runs := range set {
			for _, run := range runs {
				all.addRun(stream, run)
			}
		}
	}
	return all
}

// without returns a new set.
func (s idSet) without(other idSet) idSet {
	rest := idSet{}
	for stream, runs := range s {
		cuts := other[stream]
	nextRun:
		for _, run := range runs {
			for _, cut := range cuts[search(cuts, run.Lane, run.First):] {
				if cut.Lane != run.Lane || cut.First > run.Last {
					break
				}
				if cut.First > run.First {
					rest.addRun(stream, idRun{run.Lane, run.First, cut.First - 1})
				}
				if cut.Last >= run.Last {
					continue nextRun
				}
				run.First = cut.Last + 1
			}
			rest.addRun(stream, run)
		}
	}
	return rest
}

func (s idSet) touches(streams []uint64) bool {
	return slices.ContainsFunc(streams, func(stream uint64) bool { return len(s[stream]) > 0 })
}

// storedRun is how the log holds a set, as a list.
type storedRun struct {
	Stream uint64 `json:"stream,string"`
	idRun
}

// MarshalJSON implements json.Marshaler.
func (s idSet) MarshalJSON() ([]byte, error) {
	list := []storedRun{}
	for _, stream := range slices.SortedFunc(maps.Keys(s), cmp.Compare) {
		for _, run := range s[stream] {
			list = append(list, storedRun{stream, run})
		}
	}
	return json.Marshal(list)
}

// UnmarshalJSON implements json.Unmarshaler.
func (s *idSet) UnmarshalJSON(data []byte) error {
	var list []storedRun
	err := json.Unmarshal(data, &list)
	*s = idSet{}
	for _, run := range list {
		s.addRun(run.Stream, run.idRun)
	}
	return err
}
