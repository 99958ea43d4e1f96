// Package lanes checks that a spacecraft's lanes cut no dependency. Each lane is
// decoded apart, so a packet cannot read a value that comes in another.
package lanes

import (
	"fmt"
	"maps"
	"slices"

	"github.com/perigee-ground/perigee/internal/meaning"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// maxConflicts is where Check stops.
const maxConflicts = 100

// Check returns an error for each cut dependency. Lanes lists the APIDs of
// lanes 1 and up, and root is the name of the root container, if one was chosen.
func Check(db *mdb.Database, root string, lanes [][]int) mdb.Problems {
	if len(lanes) == 0 {
		return mdb.Problems{}
	}
	c := &checker{
		db: db, reader: meaning.NewReader(db), laneOf: map[int]int{},
		typeNeeds: map[*mdb.DataType][]need{}, triggers: map[*mdb.Definition][]*mdb.Algorithm{},
		onlyByMessage: map[*mdb.SequenceContainer]bool{},
	}
	for i, apids := range lanes {
		for _, apid := range apids {
			c.laneOf[apid] = i + 1
		}
	}
	for _, message := range c.messages(root) {
		c.onlyByMessage[message.Container] = root == "" && message.Container.RestrictionCriteria == nil
	}
	c.indexTriggers()
	c.findPackets(root)
	return c.conflicts()
}

type checker struct {
	db            *mdb.Database
	reader        *meaning.Reader
	laneOf        map[int]int
	typeNeeds     map[*mdb.DataType][]need
	triggers      map[*mdb.Definition][]*mdb.Algorithm // by parameter or container
	onlyByMessage map[*mdb.SequenceContainer]bool
	packets       []*packet
	timed         []*mdb.Algorithm
}

// A route is a lane, with one APID that takes it.
type route struct{ lane, apid int }

const noAPID = -1

func (r route) String() string {
	if r.apid == noAPID {
		return fmt.Sprint("lane ", r.lane)
	}
	return fmt.Sprintf("APID %d, lane %d", r.apid, r.lane)
}

// A source is where a value comes from.
type source struct {
	*packet
	route
}

func (c *checker) conflicts() mdb.Problems {
	sources := map[*mdb.Definition]map[int]source{} // one for each lane
	note := func(p *packet) {
		for given := range p.gives {
			if sources[given] == nil {
				sources[given] = map[int]source{}
			}
			for _, r := range p.routes {
				if _, known := sources[given][r.lane]; !known {
					sources[given][r.lane] = source{p, r}
				}
			}
		}
	}
	for _, p := range c.packets {
		note(p)
	}
	// A timer ticks in every lane, but its algorithm has inputs only where they come.
	for waiting := c.timed; len(waiting) > 0; {
		var later []*mdb.Algorithm
		for _, algorithm := range waiting {
			if p := c.timedPacket(algorithm, sources); p != nil {
				note(p)
				c.packets = append(c.packets, p)
			} else {
				later = append(later, algorithm)
			}
		}
		if len(later) == len(waiting) {
			break
		}
		waiting = later
	}

	problems := mdb.Problems{}
	reported := map[need]bool{}
	for _, p := range c.packets {
		for _, n := range p.needs {
			if p.gives[n.of] && !n.earlier || reported[n] {
				continue
			}
			if here, there, cut := across(p.routes, sources[n.of]); cut && len(problems) < maxConflicts {
				reported[n] = true
				problems.Addf(mdb.Error, n.at, "lanes", "%s in %s (%s) needs %s, which comes in %s (%s)", n.what, p.name, here, n.needed(), there.name, there.route)
			}
		}
	}
	return problems
}

// across finds a source in a lane other than one of the routes'.
func across(routes []route, sources map[int]source) (here route, there source, cut bool) {
	for _, lane := range slices.Sorted(maps.Keys(sources)) {
		for _, r := range routes {
			if r.lane != lane {
				return r, sources[lane], true
			}
		}
	}
	return here, there, false
}

// timedPacket puts an algorithm in the lane of its first input that has one. It is nil if none has.
func (c *checker) timedPacket(algorithm *mdb.Algorithm, sources map[*mdb.Definition]map[int]source) *packet {
	for _, n := range inputsOf(algorithm) {
		if from := sources[n.of]; len(from) > 0 {
			p := newPacket("its timer", []route{{slices.Min(slices.Collect(maps.Keys(from))), noAPID}})
			c.addAlgorithm(p, algorithm)
			return p
		}
	}
	return nil
}
