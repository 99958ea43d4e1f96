package writer

import "github.com/perigee-ground/perigee/pkg/mdb"

// whole is what segments join into.
type whole struct {
	parameter *mdb.Parameter
	container *mdb.SequenceContainer
	stream    *mdb.Stream
}

// segmentOrders says how the segments of a whole are numbered.
type segmentOrders struct {
	statedZero  bool
	impliedZero bool // a container's first segment has no order
}

func wholeOf(e *mdb.Entry) whole { return whole{e.Parameter, e.Container, e.Stream} }

func findSegmentOrders(db *mdb.Database) map[whole]segmentOrders {
	all := map[whole]segmentOrders{}
	for _, c := range allContainers(db) {
		begun := map[whole]bool{}
		for _, e := range c.Entries {
			if e.Kind == mdb.ParameterSegmentRefEntry || e.Kind == mdb.ContainerSegmentRefEntry || e.Kind == mdb.StreamSegmentEntry {
				of := wholeOf(e)
				all[of] = segmentOrders{all[of].statedZero || e.Order == 0, all[of].impliedZero || e.Order < 0 && !begun[of]}
				begun[of] = true
			}
		}
	}
	return all
}

// segmentOrder counts from 1, as the schemas' type does although their notes count from 0.
func (w *Writer) segmentOrder(e *mdb.Entry) int {
	orders := w.segments[wholeOf(e)]
	if !orders.statedZero {
		return e.Order
	}
	if orders.impliedZero {
		w.lose("segment-order", "a segment of order 0 where another starts with no order; number them all")
	}
	w.recast("segment-order", "the order of segments counts from 1")
	return e.Order + 1
}
