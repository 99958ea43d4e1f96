package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"sync"

	"github.com/perigee-ground/perigee/internal/columnar"
)

var errDamagedIndex = errors.New("its index is damaged")

// fileIndex reads a file's index, a column's section at a time. It is safe for concurrent use.
type fileIndex struct {
	file   *file
	readAt func(p []byte, offset int64) error
	ids    []int32
	bounds []int64 // of the sections in the file

	mu       sync.Mutex
	sections map[int][]indexEntry
}

// indexEntry describes one row group of one column.
type indexEntry struct{ location, summary []byte }

func openIndex(f *file, readAt func(p []byte, offset int64) error) (*fileIndex, error) {
	x := &fileIndex{file: f, readAt: readAt, bounds: []int64{0}, sections: map[int][]indexEntry{}}
	directory, err := x.readSealed(f.Index[0], f.Index[1])
	if err != nil {
		return nil, err
	}
	if directory[0] != indexFormat {
		return nil, fmt.Errorf("its index has format %d, and this release reads format %d", directory[0], indexFormat)
	}
	var total int64
	for rest := directory[1:]; len(rest) > 0; {
		id, n := binary.Uvarint(rest)
		size, m := binary.Uvarint(rest[max(n, 0):])
		if n <= 0 || m <= 0 || size > uint64(f.Size) {
			return nil, errDamagedIndex
		}
		total, rest = total+int64(size), rest[n+m:]
		x.ids, x.bounds = append(x.ids, int32(id)), append(x.bounds, total)
	}
	for i := range x.bounds {
		x.bounds[i] += f.Index[0] - total
	}
	return x, nil
}

// readSealed checks and removes a checksum. What it returns is not empty.
func (x *fileIndex) readSealed(offset, size int64) ([]byte, error) {
	if offset < 0 || size <= crc32.Size || size > x.file.Size-offset {
		return nil, errDamagedIndex
	}
	data := make([]byte, size)
	if err := x.readAt(data, offset); err != nil {
		return nil, err
	}
	body := data[:size-crc32.Size]
	if crc32.ChecksumIEEE(body) != binary.LittleEndian.Uint32(data[len(body):]) {
		return nil, errDamagedIndex
	}
	return body, nil
}

// entry takes a position in x.ids.
func (x *fileIndex) entry(group, position int) (indexEntry, error) {
	x.mu.Lock()
	defer x.mu.Unlock()
	if x.sections[position] == nil {
		data, err := x.readSealed(x.bounds[position], x.bounds[position+1]-x.bounds[position])
		if err != nil {
			return indexEntry{}, err
		}
		entries := make([]indexEntry, len(x.file.Groups))
		for i := range entries {
			for _, part := range []*[]byte{&entries[i].location, &entries[i].summary} {
				size, n := binary.Uvarint(data)
				if n <= 0 || size > uint64(len(data)-n) {
					return indexEntry{}, errDamagedIndex
				}
				*part, data = data[n:][:size], data[n:][size:]
			}
		}
		x.sections[position] = entries
	}
	return x.sections[position][group], nil
}

func (x *fileIndex) read(reader *columnar.Reader, group, position int) (*columnar.Column, error) {
	entry, err := x.entry(group, position)
	if err != nil {
		return nil, err
	}
	return reader.ReadLocated(x.readAt, x.file.Size, x.file.Groups[group].Rows, entry.location)
}

// summary returns what the index says of a column in the reader's group, or nil.
func (r *groupReader) summary(column int32) []byte {
	position, found := r.positions[column]
	if !found || r.index == nil || r.err != nil {
		return nil
	}
	var entry indexEntry
	entry, r.err = r.index.entry(r.group, position)
	return entry.summary
}
