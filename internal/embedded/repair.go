package embedded

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"hash/crc32"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// snapshot is the file that kfake leaves in a partition's folder at a clean stop.
// With one that fits the segments it loads them one by one; without, as after a
// crash, it holds the whole log in memory at once.
type snapshot struct {
	Version          int       `json:"version"`
	HighWatermark    int64     `json:"high_watermark"`
	LastStableOffset int64     `json:"last_stable_offset"`
	LogStartOffset   int64     `json:"log_start_offset"`
	CreatedAt        time.Time `json:"created_at"`
	Segments         []segment `json:"segments"`
}

type segment struct {
	BaseOffset int64 `json:"base_offset"`
	Size       int64 `json:"size"`
}

const segmentSuffix = ".dat"

// repairPartitions makes each partition look as if the broker had stopped cleanly.
func repairPartitions(dir string) error {
	partitions, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for _, partition := range partitions {
		if partition.IsDir() {
			err = errors.Join(err, repairPartition(filepath.Join(dir, partition.Name())))
		}
	}
	return err
}

func repairPartition(dir string) error {
	segments, err := listSegments(dir)
	if err != nil || len(segments) == 0 {
		return err
	}
	path := filepath.Join(dir, "snapshot.json")
	var old snapshot
	if data, err := os.ReadFile(path); err == nil && json.Unmarshal(data, &old) == nil && slices.Equal(old.Segments, segments) {
		return nil
	}
	// kfake appends at the size that the snapshot gives, so a torn batch must go first.
	for i := len(segments) - 1; i >= 0; i-- {
		s := &segments[i]
		if s.Size, err = cutTornTail(filepath.Join(dir, strconv.FormatInt(s.BaseOffset, 10)+segmentSuffix)); err != nil {
			return err
		}
		if s.Size > 0 {
			break
		}
	}
	// kfake lowers both ends to that of the last batch.
	data, err := json.Marshal(snapshot{
		Version: 1, HighWatermark: math.MaxInt64, LastStableOffset: math.MaxInt64,
		LogStartOffset: segments[0].BaseOffset, CreatedAt: time.Now(), Segments: segments,
	})
	if err != nil {
		return err
	}
	return os.WriteFile(path, data, 0o600)
}

func listSegments(dir string) ([]segment, error) {
	files, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	var segments []segment
	for _, file := range files {
		name, isSegment := strings.CutSuffix(file.Name(), segmentSuffix)
		if base, err := strconv.ParseInt(name, 10, 64); isSegment && err == nil {
			info, err := file.Info()
			if err != nil {
				return nil, err
			}
			segments = append(segments, segment{BaseOffset: base, Size: info.Size()})
		}
	}
	slices.SortFunc(segments, func(a, b segment) int { return cmp.Compare(a.BaseOffset, b.BaseOffset) })
	return segments, nil
}

// cutTornTail shortens a segment to its whole batches, and returns its size.
func cutTornTail(path string) (int64, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return 0, err
	}
	size := wholeBatches(data)
	if size == int64(len(data)) {
		return size, nil
	}
	return size, os.Truncate(path, size)
}

// wholeBatches returns the length of the Kafka record batches at the start of data that pass their checksums.
func wholeBatches(data []byte) (size int64) {
	const lengthAt, bodyAt, crcAt, checkedAt = 8, 12, 17, 21
	table := crc32.MakeTable(crc32.Castagnoli)
	for len(data) > checkedAt {
		end := bodyAt + int64(binary.BigEndian.Uint32(data[lengthAt:]))
		if end <= checkedAt || end > int64(len(data)) || crc32.Checksum(data[checkedAt:end], table) != binary.BigEndian.Uint32(data[crcAt:]) {
			break
		}
		size, data = size+end, data[end:]
	}
	return size
}
