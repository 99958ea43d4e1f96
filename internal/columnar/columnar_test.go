package columnar

import (
	"bytes"
	"errors"
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/parquet-go/parquet-go"
)

type sampleTable struct{}

func (sampleTable) Fields() []Field {
	return []Field{
		{ID: 1, Name: "count", Bounded: true},
		{ID: 2, Name: "gain", Type: Float32, Shape: Optional},
		{ID: 3, Name: "notes", Type: String, Shape: List},
	}
}

func (sampleTable) Groups() []int { return []int{3} }

func (sampleTable) Fill(_ int, field *Field, c *Column) {
	*c = map[int32]Column{
		1: {Words: []int64{math.MaxInt64, math.MinInt64, -1}},
		2: {Words: []int64{int64(math.Float64bits(1.5))}, Ends: []uint32{0, 1, 1}},
		3: {Bytes: []byte("abc"), Offsets: []uint32{0, 2, 2, 3}, Ends: []uint32{2, 2, 3}},
	}[field.ID]
}

func sampleFile(t testing.TB) []byte {
	data, err := NewWriter().Encode(sampleTable{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func readAll(data []byte) (columns []*Column, err error) {
	file, err := Open(func(p []byte, offset int64) error {
		_, err := bytes.NewReader(data).ReadAt(p, offset)
		return err
	}, int64(len(data)))
	if err != nil {
		return nil, err
	}
	var reader Reader
	for position := range file.IDs() {
		column, err := reader.Read(file, 0, position)
		if err != nil {
			return nil, err
		}
		columns = append(columns, column)
	}
	return columns, nil
}

func TestAnotherReaderAgrees(t *testing.T) {
	type row struct {
		Count int64    `parquet:"count"`
		Gain  *float32 `parquet:"gain,optional"`
		Notes []string `parquet:"notes,list"`
	}
	data := sampleFile(t)
	got, err := parquet.Read[row](bytes.NewReader(data), int64(len(data)))
	want := []row{{math.MaxInt64, nil, []string{"ab", ""}}, {math.MinInt64, new(float32(1.5)), nil}, {-1, nil, []string{"c"}}}
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); err != nil || diff != "" {
		t.Fatal(err, diff)
	}
}

func TestReadsBackAndNoticesAFlippedBit(t *testing.T) {
	data := sampleFile(t)
	columns, err := readAll(data)
	if err != nil {
		t.Fatal(err)
	}
	for i, field := range (sampleTable{}).Fields() {
		var want Column
		sampleTable{}.Fill(0, &field, &want)
		if diff := cmp.Diff(&want, columns[i], cmpopts.EquateEmpty()); diff != "" {
			t.Error(diff)
		}
	}
	data[bytes.Index(data, []byte("abc"))] ^= 1
	if _, err := readAll(data); !errors.Is(err, errDamaged) {
		t.Errorf("a flipped bit gave %v", err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sampleFile(f))
	f.Fuzz(func(t *testing.T, data []byte) {
		columns, _ := readAll(data)
		for _, c := range columns {
			if len(c.Ends) > 0 && int(c.Ends[len(c.Ends)-1]) != c.Len() {
				t.Fatalf("rows and values differ: %+v", c)
			}
		}
	})
}
