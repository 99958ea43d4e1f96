package store

import (
	"cmp"
	"slices"
)

// manySmall is how many files make a merge worth the work in the background.
const manySmall = 4

// weight is about the memory that a file's rows take while they are merged.
func (f *file) weight() int64 {
	rows, fields := int64(f.span().Rows), int64(0)
	if f.Kind == Values {
		for _, ids := range f.Holds {
			fields += int64(ids[1]-ids[0]) + 1
		}
	}
	return rows*(rowOverhead+8*fields) + 3*f.Size
}

// plan returns the lists of files to merge. Each is of one lineage and key.
func (c *compaction) plan() (batches [][]*segment) {
	type family struct {
		lineage
		tableKey
	}
	families := map[family][]*segment{}
	for key := range c.views {
		for _, s := range c.segments(key) {
			families[family{s.lineage, s.tableKey}] = append(families[family{s.lineage, s.tableKey}], s)
		}
	}
	stale := setOf(c.head.ledger.Stale)
	due := func(s *segment) bool { return stale[s.Name] || s.staged() || c.expires(s.file) }
	for _, files := range families {
		slices.SortFunc(files, func(a, b *segment) int {
			return cmp.Or(cmp.Compare(a.Groups[0].First, b.Groups[0].First), cmp.Compare(a.Name, b.Name))
		})
		for len(files) > 0 {
			batch, late := c.nextBatch(files)
			files = files[len(batch):]
			if !c.Thorough && !late {
				// Otherwise the newest file would be written again for each small one after it.
				for len(batch) > 0 && !due(batch[0]) && batch[0].weight() > weightOf(batch[1:]) {
					batch = batch[1:]
				}
			}
			if slices.ContainsFunc(batch, due) || len(batch) >= manySmall || len(batch) > 1 && (c.Thorough || late) {
				batches = append(batches, batch)
			}
		}
	}
	// Stale files go first, so that other tools see old and new values together only briefly.
	rank := func(batch []*segment) int {
		if slices.ContainsFunc(batch, func(s *segment) bool { return stale[s.Name] }) {
			return 0
		}
		return 1
	}
	slices.SortFunc(batches, func(a, b []*segment) int {
		return cmp.Or(rank(a)-rank(b), cmp.Compare(a[0].folder(a[0].tableKey), b[0].folder(b[0].tableKey)), cmp.Compare(a[0].Groups[0].First, b[0].Groups[0].First))
	})
	return batches
}

// nextBatch takes the files that fit into one, and beyond that those that overlap them in time.
func (c *compaction) nextBatch(files []*segment) (batch []*segment, late bool) {
	total, last, fresh := files[0].weight(), files[0].span().Last, c.picture.fresh[files[0].file]
	n := 1
	for ; n < len(files); n++ {
		s, limit := files[n], c.store.fileBytes
		overlaps := s.span().First < last && (c.Thorough || fresh || c.picture.fresh[s.file])
		if overlaps {
			limit *= 3
		}
		if total += s.weight(); total > limit {
			break
		}
		late, last, fresh = late || overlaps, max(last, s.span().Last), fresh || c.picture.fresh[s.file]
	}
	// A steady trickle of late rows waits until there is enough of it.
	if late && !c.Thorough {
		heaviest := slices.MaxFunc(files[:n], func(a, b *segment) int { return cmp.Compare(a.weight(), b.weight()) }).weight()
		late = weightOf(files[:n])-heaviest > heaviest/8
	}
	return files[:n], late
}

func weightOf(files []*segment) (total int64) {
	for _, s := range files {
		total += s.weight()
	}
	return total
}
