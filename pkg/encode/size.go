package encode

import (
	"errors"
	"fmt"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

var errUnsized = errors.New("its size is not known before it is written")

// entrySize returns the bits that an entry takes, without laying it out.
func (r *run) entrySize(entry *mdb.Entry, depth int) (int, error) {
	if included, err := r.holds(entry.IncludeCondition); err != nil || !included {
		return 0, err
	}
	count, gap, err := r.repeats(entry)
	if err != nil {
		return 0, err
	}
	size := entry.SizeInBits
	switch {
	case entry.Container != nil:
		size, err = r.containerSize(entry.Container, depth+1)
	case entry.Parameter != nil:
		size, err = r.typeSize(entry.Parameter.Type, entry.Dimensions)
	case entry.Argument != "":
		size, err = r.typeSize(r.command.subjects[entry.Argument].of, entry.Dimensions)
	}
	return min(count*size+max(count-1, 0)*gap, maxBits+1), err
}

func (r *run) containerSize(of *mdb.SequenceContainer, depth int) (total int, err error) {
	if of.BinaryEncoding != nil && of.BinaryEncoding.Size != nil {
		return r.integer(*of.BinaryEncoding.Size)
	}
	for _, part := range lineage(of) {
		for _, entry := range part.Entries {
			if entry.Location != nil || depth > maxDepth || r.step() != nil {
				return 0, errUnsized
			}
			size, err := r.entrySize(entry, depth)
			if err != nil {
				return 0, err
			}
			total += size
		}
	}
	return min(total, maxBits+1), nil
}

func (r *run) typeSize(of *mdb.DataType, dimensions []mdb.Dimension) (size int, err error) {
	if err := r.step(); err != nil {
		return 0, err
	}
	switch of.Kind {
	case mdb.AggregateType:
		for _, member := range of.Members {
			part, err := r.typeSize(member.Type, nil)
			if err != nil {
				return 0, err
			}
			size = min(size+part, maxBits+1)
		}
		return size, nil
	case mdb.ArrayType:
		if len(dimensions) == 0 {
			dimensions = of.Dimensions
		}
		if size, err = r.typeSize(of.ElementType, nil); len(dimensions) == 0 {
			err = errUnsized
		}
		for i := 0; i < len(dimensions) && err == nil; i++ {
			var count int
			_, count, err = r.span(dimensions[i])
			size = min(size*count, maxBits+1)
		}
		return size, err
	}
	switch t := r.set.scalar(of); {
	case t.blob == nil:
		return t.number.Size, t.fault
	case t.blob.buffer != nil:
		return r.integer(*t.blob.buffer)
	}
	return 0, errUnsized
}

// span returns the first index of a dimension, and how many it has.
func (r *run) span(of mdb.Dimension) (first, count int, err error) {
	if first, err = r.integer(of.StartingIndex); err != nil {
		return 0, 0, err
	}
	last, err := r.integer(of.EndingIndex)
	if err == nil && last < first-1 {
		err = fmt.Errorf("its indexes would run from %d to %d", first, last)
	}
	return first, last - first + 1, err
}
