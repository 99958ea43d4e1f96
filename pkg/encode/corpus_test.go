package encode_test

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/encode"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

// sample returns a value for a type. What varies in size has count parts.
func sample(of *mdb.DataType, count int) string {
	var parts []string
	switch of.Kind {
	case mdb.AggregateType:
		for _, member := range of.Members {
			parts = append(parts, member.Name+": "+sample(member.Type, count))
		}
		return "{" + strings.Join(parts, ", ") + "}"
	case mdb.ArrayType:
		size := count
		if len(of.Dimensions) > 0 && of.Dimensions[0].EndingIndex.IsFixed() {
			size = int(of.Dimensions[0].EndingIndex.Fixed-of.Dimensions[0].StartingIndex.Fixed) + 1
		}
		return "[" + strings.TrimSuffix(strings.Repeat(sample(of.ElementType, count)+",", size), ",") + "]"
	case mdb.EnumeratedType:
		if len(of.Enumerations) > 0 {
			return of.Enumerations[0].Label
		}
	case mdb.BooleanType:
		return "true"
	case mdb.BinaryType:
		return strings.Repeat("01", count)
	case mdb.StringType:
		return strings.Repeat("1", count)
	case mdb.AbsoluteTimeType:
		return "2030-01-02T03:04:05Z"
	}
	if len(of.ValidRangeSet) > 0 && of.ValidRangeSet[0].Min != nil {
		return strconv.FormatFloat(of.ValidRangeSet[0].Min.Value+float64(count-1), 'f', -1, 64)
	}
	return strconv.Itoa(count % 41)
}

func encodesAndDecodes(set *encode.Set, command *encode.Command) (failure error) {
	for _, count := range []int{1, 2, 3, 6, 8, 9, 16, 1600} {
		var values []encode.Value
		for _, argument := range command.Arguments {
			if argument.Default == nil {
				values = append(values, encode.Value{Name: argument.Name, Text: sample(argument.Type, count)})
			}
		}
		packets, err := command.Encode(values, encode.Context{})
		if err != nil { // a size may need a value of its own
			packets, err = command.Encode(slices.DeleteFunc(values, func(v encode.Value) bool {
				return slices.ContainsFunc(command.Arguments, func(a encode.Argument) bool { return a.Name == v.Name && a.Optional })
			}), encode.Context{})
		}
		for _, packet := range packets {
			err = cmp.Or(err, roundTrip(set, packet))
		}
		if err == nil || command.Fault != nil {
			return err
		}
		failure = cmp.Or(failure, err)
	}
	return failure
}

func TestTheCorpusEncodesAndDecodesBack(t *testing.T) {
	dir := testkit.Shared(t, "corpus", "xtce")
	rows, err := csv.NewReader(bytes.NewReader(testkit.ReadFile(t, filepath.Join(dir, "INDEX.csv")))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	exceptions, passed := string(testkit.ReadFile(t, "testdata/exceptions.txt")), 0
	for _, row := range rows[1:] {
		if row[4] == "0" {
			continue
		}
		paths := []string{filepath.Join(dir, row[0])}
		for name := range strings.SplitSeq(row[5], ";") {
			if name != "" && !strings.HasPrefix(name, "external:") {
				paths = append(paths, filepath.Join(dir, name))
			}
		}
		files, err := xtce.ReadFiles(paths...)
		if err != nil {
			t.Fatal(err)
		}
		db, _ := xtce.Load(files, xtce.Options{})
		set, err := encode.Compile(db, encode.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for _, command := range set.Commands() {
			if command.Definition.Source.File != paths[0] {
				continue
			}
			name := row[0] + " " + command.Definition.Name + ":"
			err := encodesAndDecodes(set, command)
			if listed := strings.Contains(exceptions, "\n"+name); listed != (err != nil) {
				t.Errorf("%s listed %v: %v", name, listed, err)
			} else if !listed {
				passed++
			}
		}
	}
	t.Log(passed, "commands passed")
}
