package meaning

import "github.com/perigee-ground/perigee/pkg/mdb"

func known(bits int64) int64 {
	if bits < 0 || bits > maxBits {
		return Variable
	}
	return bits
}

func fixed(value *mdb.IntegerValue) int64 {
	if value == nil || !value.IsFixed() {
		return Variable
	}
	return known(value.Fixed)
}

func sum(a, b int64) int64 {
	if a == Variable || b == Variable {
		return Variable
	}
	return known(a + b)
}

func product(a, b int64) int64 {
	if a == Variable || b == Variable {
		return Variable
	}
	return known(a * b)
}

func isSegment(entry *mdb.Entry) bool {
	return entry.Kind == mdb.ParameterSegmentRefEntry || entry.Kind == mdb.ContainerSegmentRefEntry || entry.Kind == mdb.StreamSegmentEntry
}

// entrySize returns the bits that an entry takes when it is included.
func (r *Reader) entrySize(entry *mdb.Entry) int64 {
	size := int64(Variable)
	switch {
	case isSegment(entry), entry.Kind == mdb.FixedValueEntry:
		size = known(int64(entry.SizeInBits))
	case entry.Container != nil:
		if len(r.heirs[entry.Container]) == 0 || entry.Container.BinaryEncoding != nil && entry.Container.BinaryEncoding.Size != nil {
			size = r.containerSize(entry.Container)
		}
	case entry.Parameter == nil:
	case len(entry.Dimensions) > 0 && entry.Parameter.Type.ElementType != nil:
		size = r.arraySize(entry.Parameter.Type, entry.Dimensions)
	default:
		size = r.typeSize(entry.Parameter.Type)
	}
	if repeat := entry.Repeat; repeat != nil {
		count := fixed(&repeat.Count)
		size = sum(product(count, size), product(max(count-1, 0), fixed(&repeat.Offset)))
	}
	return size
}

func (r *Reader) typeSize(t *mdb.DataType) int64 {
	size, ok := r.typeSizes[t]
	switch {
	case ok:
	case t.Kind == mdb.AggregateType:
		for _, member := range t.Members {
			size = sum(size, r.typeSize(member.Type))
		}
	case t.Kind == mdb.ArrayType:
		size = r.arraySize(t, t.Dimensions)
	case t.Encoding == nil:
		size = Variable
	case t.Encoding.Kind == mdb.IntegerEncoding, t.Encoding.Kind == mdb.FloatEncoding:
		size = known(int64(t.Encoding.SizeInBits))
	default:
		size = fixed(t.Encoding.Size)
	}
	r.typeSizes[t] = size
	return size
}

func (r *Reader) arraySize(t *mdb.DataType, dimensions []mdb.Dimension) int64 {
	if len(dimensions) == 0 {
		return Variable
	}
	size := r.typeSize(t.ElementType)
	for _, d := range dimensions {
		first, last := fixed(&d.StartingIndex), fixed(&d.EndingIndex)
		if first == Variable || last == Variable {
			return Variable
		}
		size = product(size, known(last-first+1))
	}
	return size
}
