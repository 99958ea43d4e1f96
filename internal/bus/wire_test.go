package bus

import (
	"bytes"
	"encoding/binary"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// sampleBatch returns a batch of count records from offset base.
func sampleBatch(base uint64, count int) []byte {
	var b batch
	var w headerWriter
	b.reset()
	for i := range count {
		h := Header{ID: ID{1, 2, uint64(i)}, Received: 1.7e18 + tai.Time(i), Link: "l", Framed: true, Database: "d", Trace: TraceParent{Sampled: true}}
		b.add([]byte("sat/1"), []byte("value"), w.append(nil, &h))
	}
	b.seal(time.Now())
	binary.BigEndian.PutUint64(b.data[sizePrefix:], base)
	return b.data[sizePrefix:]
}

func withAttributes(data []byte, attributes uint16) []byte {
	binary.BigEndian.PutUint16(data[attributesAt:], attributes)
	binary.BigEndian.PutUint32(data[crcAt:], checksum(data[attributesAt:]))
	return data
}

func TestDecodePassesMarkersDamageAndACutTail(t *testing.T) {
	damaged := sampleBatch(4, 2)
	damaged[recordsAt+9] ^= 1
	data := bytes.Join([][]byte{
		sampleBatch(0, 3), withAttributes(sampleBatch(3, 1), controlFlag), damaged,
		withAttributes(sampleBatch(6, 1), 1), withAttributes(sampleBatch(7, 1), 7), sampleBatch(8, 1), sampleBatch(9, 5)[:90],
	}, nil)
	records, next := new(batchDecoder).decode(nil, data, 2)
	got := map[int64]bool{}
	for _, r := range records {
		got[r.Offset] = r.Check() == nil
	}
	if diff := cmp.Diff(map[int64]bool{2: true, 5: false, 6: false, 7: false, 8: true}, got); diff != "" || next != 9 {
		t.Errorf("next is %d; %s", next, diff)
	}
}

func TestNoAllocationPerRecord(t *testing.T) {
	var d batchDecoder
	var w headerWriter
	var b batch
	var records []Record
	var headers []byte
	data := sampleBatch(0, 1000)
	allocations := testing.AllocsPerRun(5, func() {
		records, _ = d.decode(records[:0], data, 0)
		b.reset()
		for i := range records {
			headers = w.append(headers[:0], &records[i].Header)
			b.add(records[i].Key, records[i].Value, headers)
		}
	})
	if allocations > 2 || b.count != 1000 {
		t.Errorf("%v allocations for %d records", allocations, b.count)
	}
}

func TestTimeCacheAgreesWithParse(t *testing.T) {
	var d headerReader
	for _, end := range []string{"59Z", "59.5Z", "60.25Z", "60Z", "60.000000001Z", "60.Z", "60,5Z", "60.1234567891Z", "60.5+01:00", "60xZ"} {
		text := "2016-12-31T23:59:" + end
		want, err := tai.Parse(text)
		if got, ok := d.time([]byte(text)); got != want || ok != (err == nil) {
			t.Errorf("%s is %v, %v; want %v, %v", text, got, ok, want, err)
		}
	}
}

func TestAssemblerTakesTheLastCompleteCheckpoint(t *testing.T) {
	piece := func(attempt uint64, piece uint32, text string) Record {
		value, _ := binary.Append(nil, binary.BigEndian, pieceHeader{checkpointFormat, attempt, int64(attempt) * 10, piece, 2})
		return Record{Key: []byte(checkpointKey), Value: append(value, text...)}
	}
	a := assembler{open: map[uint64]*partial{}}
	err := a.add([]Record{
		piece(9, 1, "tail"), piece(1, 0, "a"), piece(2, 0, "c"), piece(2, 0, "c"), piece(1, 1, "b"),
		{Value: []byte("noise")}, piece(2, 1, "d"), piece(1, 1, "b"), piece(3, 0, "cut"),
	})
	if err != nil || a.newest.offset != 20 || string(a.newest.state) != "cd" {
		t.Errorf("got %+v, %v", a.newest, err)
	}
	if a.add([]Record{{Key: []byte(checkpointKey), Value: []byte{2}}}) == nil {
		t.Error("a newer format was passed over")
	}
}

func TestSeenAgreesWithASet(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		seen, set, next := &Seen{}, map[ID]bool{}, map[uint32]uint64{}
		for _, n := range rapid.SliceOf(rapid.IntRange(-1, 59)).Draw(t, "steps") {
			if n < 0 {
				data, _ := seen.MarshalBinary()
				seen = &Seen{}
				if err := seen.UnmarshalBinary(data); err != nil {
					t.Fatal(err)
				}
				continue
			}
			id := ID{Stream: 1<<63 + 5, Lane: uint32(n % 2), Ordinal: uint64(n / 2)}
			fresh, skipped := seen.Admit(id)
			if fresh == set[id] || skipped != max(id.Ordinal, next[id.Lane])-next[id.Lane] {
				t.Fatalf("%v: fresh %v, skipped %d", id, fresh, skipped)
			}
			set[id], next[id.Lane] = true, max(next[id.Lane], id.Ordinal+1)
			if seen.Count(id.Stream) != uint64(len(set)) {
				t.Fatalf("count is %d, want %d", seen.Count(id.Stream), len(set))
			}
		}
	})
}

func TestSeenForgetsTheQuietestStream(t *testing.T) {
	seen := Seen{MaxStreams: 2}
	for _, stream := range []uint64{1, 2, 1, 3} {
		seen.Admit(ID{Stream: stream})
	}
	if seen.Count(1) != 1 || seen.Count(2) != 0 || seen.Count(3) != 1 {
		t.Errorf("counts are %d, %d, %d", seen.Count(1), seen.Count(2), seen.Count(3))
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(sampleBatch(0, 2), uint16(0))
	f.Fuzz(func(t *testing.T, data []byte, attributes uint16) {
		_, _ = (&fetchReply{data: data}).batches()
		new(batchDecoder).decode(nil, data, 0)
		if len(data) < recordsAt {
			return
		}
		// Mend the frame, so that the fuzzer gets past the checksum.
		data = bytes.Clone(data)
		clear(data[:lengthAt])
		data[magicAt] = 2
		binary.BigEndian.PutUint32(data[lengthAt:], uint32(len(data)-epochAt))
		records, next := new(batchDecoder).decode(nil, withAttributes(data, attributes), 0)
		if next <= 0 {
			t.Error("a whole batch did not move the reader on")
		}
		_ = (&assembler{open: map[uint64]*partial{}}).add(records)
	})
}

func FuzzSeen(f *testing.F) {
	f.Add([]byte{1, 1, 7, 0, 9, 4, 1, 2, 7})
	f.Fuzz(func(t *testing.T, data []byte) {
		var seen Seen
		if seen.UnmarshalBinary(data) == nil {
			seen.Admit(ID{Stream: 7, Ordinal: 3})
			if again, _ := seen.MarshalBinary(); seen.UnmarshalBinary(again) != nil {
				t.Error("what was written cannot be read")
			}
		}
	})
}

func FuzzParseID(f *testing.F) {
	f.Add("00000000c0ffee00-0-42")
	f.Fuzz(func(t *testing.T, text string) {
		if id, err := ParseID(text); err == nil {
			if again, _ := ParseID(id.String()); again != id || id.Stream == 0 {
				t.Errorf("%q gave %v, then %v", text, id, again)
			}
		}
	})
}
