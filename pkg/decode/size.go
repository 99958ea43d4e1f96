package decode

import "github.com/perigee-ground/perigee/pkg/mdb"

// variable stands for a size in bits that only a packet can tell.
const variable = -1

func known(bits int64) int64 {
	if bits < 0 || !inBounds(bits) {
		return variable
	}
	return bits
}

func fixed(value *mdb.IntegerValue) int64 {
	if value == nil || !value.IsFixed() {
		return variable
	}
	return known(value.Fixed)
}

func sum(a, b int64) int64 {
	if a < 0 || b < 0 {
		return variable
	}
	return known(a + b)
}

func product(a, b int64) int64 {
	if a < 0 || b < 0 {
		return variable
	}
	return known(a * b)
}

// entrySize returns the bits that an entry takes when it is included.
func (c *compiler) entrySize(entry *mdb.Entry) int64 {
	size := c.occurrenceSize(entry)
	if repeat := entry.Repeat; repeat != nil {
		count := fixed(&repeat.Count)
		size = sum(product(count, size), product(max(count-1, 0), fixed(&repeat.Offset)))
	}
	return size
}

// occurrenceSize is entrySize without the entry's repeats.
func (c *compiler) occurrenceSize(entry *mdb.Entry) int64 {
	size := int64(variable)
	switch {
	case entry.Disabled:
	case entry.Kind == mdb.ContainerRefEntry:
		size = c.containerSize(entry.Container)
	case entry.Kind == mdb.ParameterRefEntry, entry.Kind == mdb.ArrayParameterRefEntry:
		if _, err := c.table.First(entry.Parameter); err == nil {
			size = c.typeSize(entry.Parameter.Type, entry.Dimensions)
		}
	case segmented(entry) != nil:
		size = known(int64(entry.SizeInBits))
	}
	return size
}

func (c *compiler) typeSize(of *mdb.DataType, dimensions []mdb.Dimension) int64 {
	switch encoding := of.Encoding; {
	case c.table.Count(of) == 0:
		return 0
	case of.Kind == mdb.AggregateType:
		var size int64
		for _, member := range of.Members {
			size = sum(size, c.typeSize(member.Type, nil))
		}
		return size
	case of.Kind == mdb.ArrayType:
		size := c.typeSize(of.ElementType, nil)
		if len(dimensions) == 0 {
			dimensions = of.Dimensions
		}
		for _, dimension := range dimensions {
			size = product(size, elementCount(dimension))
		}
		return size
	case encoding == nil:
		return variable
	case encoding.Kind == mdb.IntegerEncoding, encoding.Kind == mdb.FloatEncoding:
		return known(int64(encoding.SizeInBits))
	default:
		return fixed(encoding.Size)
	}
}

func elementCount(dimension mdb.Dimension) int64 {
	first, last := fixed(&dimension.StartingIndex), fixed(&dimension.EndingIndex)
	if first < 0 || last < 0 {
		return variable
	}
	return known(last - first + 1)
}

// declaredSize returns the size that a container's BinaryEncoding gives it.
func declaredSize(of *mdb.SequenceContainer) int64 { return fixed(sizeOf(of)) }

func (c *compiler) containerSize(of *mdb.SequenceContainer) int64 {
	if size, done := c.sizes[of]; done {
		return size
	}
	c.sizes[of] = variable // ends a cycle
	size := declaredSize(of)
	if sizeOf(of) == nil && len(c.heirs[of]) == 0 {
		size = 0
		for part := of; part != nil; part = part.BaseContainer {
			for _, entry := range part.Entries {
				size = sum(size, c.entrySize(entry))
				if at := entry.Location; at != nil && at.Reference == mdb.PreviousEntry {
					size = sum(size, fixed(&at.Offset))
				} else if at != nil {
					size = variable
				}
				if entry.IncludeCondition != nil || sizeOf(part) != nil {
					size = variable
				}
			}
		}
	}
	c.sizes[of] = size
	return size
}
