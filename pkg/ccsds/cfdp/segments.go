package cfdp

import (
	"bytes"
	"slices"
	"sort"
)

// segments are a file's bytes, in order and without overlap. A hole takes no memory.
type segments []FileData

func (d FileData) end() uint64 { return d.Offset + uint64(len(d.Data)) }

// cut returns the part of d that lies in r, which must overlap it.
func (d FileData) cut(r Range) FileData {
	start, end := max(d.Offset, r.Start), min(d.end(), r.End)
	return FileData{Offset: start, Data: d.Data[start-d.Offset : end-d.Offset]}
}

// after returns the index of the first segment that ends past an offset.
func (s segments) after(offset uint64) int {
	return sort.Search(len(s), func(i int) bool { return s[i].end() > offset })
}

func (s segments) within(r Range) (held []FileData) {
	for i := s.after(r.Start); r.Start < r.End && i < len(s) && s[i].Offset < r.End; i++ {
		held = append(held, s[i].cut(r))
	}
	return held
}

func (s segments) gaps(r Range) (gaps []Range) {
	for _, held := range s.within(r) {
		if held.Offset > r.Start {
			gaps = append(gaps, Range{r.Start, held.Offset})
		}
		r.Start = held.end()
	}
	if r.Start < r.End {
		gaps = append(gaps, r)
	}
	return gaps
}

func (s segments) end() uint64 {
	if len(s) == 0 {
		return 0
	}
	return s[len(s)-1].end()
}

// add copies the bytes of d that are not yet held, and reports whether there were any.
func (s *segments) add(d FileData) bool {
	gaps := s.gaps(Range{d.Offset, d.end()})
	for _, gap := range gaps {
		part, i := d.cut(gap), s.after(gap.Start)
		if i > 0 && (*s)[i-1].end() == gap.Start {
			(*s)[i-1].Data = append((*s)[i-1].Data, part.Data...)
		} else {
			*s = slices.Insert(*s, i, FileData{Offset: part.Offset, Data: bytes.Clone(part.Data)})
		}
	}
	return len(gaps) > 0
}

func (s segments) agree(d FileData) bool {
	return !slices.ContainsFunc(s.within(Range{d.Offset, d.end()}), func(held FileData) bool {
		return !bytes.Equal(held.Data, d.cut(Range{held.Offset, held.end()}).Data)
	})
}

// join makes one segment of a file that has no holes, and returns its bytes.
func (s *segments) join() []byte {
	if len(*s) == 0 {
		return nil
	}
	data := (*s)[0].Data
	for _, next := range (*s)[1:] {
		data = append(data, next.Data...)
	}
	*s = segments{{Data: data}}
	return data
}
