package alarm

import (
	"fmt"

	"github.com/perigee-ground/perigee/pkg/internal/fields"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// arraySpans leaves out the arrays to which an entry gives dimensions of its own.
func arraySpans(db *mdb.Database, table *fields.Table) map[uint32][]mdb.Dimension {
	resized := map[*mdb.Parameter]bool{}
	for _, container := range db.Containers {
		for _, entry := range container.Entries {
			if len(entry.Dimensions) > 0 {
				resized[entry.Parameter] = true
			}
		}
	}
	spans := map[uint32][]mdb.Dimension{}
	for id, leaf := range table.Leaves {
		if dimensions := leaf.Parameter.Type.Dimensions; len(dimensions) > 0 && !resized[leaf.Parameter] {
			spans[uint32(id)] = dimensions
		}
	}
	return spans
}

// checkElement refuses an element that no packet can have, whose limits would never be checked.
func (r *Rules) checkElement(target record.Selection) error {
	spans := r.spans[target.ID]
	for i, index := range target.Indexes[:min(len(spans), len(target.Indexes))] {
		first, last := spans[i].StartingIndex, spans[i].EndingIndex
		if first.IsFixed() && last.IsFixed() && (int64(index) < first.Fixed || int64(index) > last.Fixed) {
			return fmt.Errorf("%s has no index %d, only %d to %d", r.dict.Fields[target.ID].Name, index, first.Fixed, last.Fixed)
		}
	}
	return nil
}
