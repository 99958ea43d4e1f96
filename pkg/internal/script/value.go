package script

import (
	"errors"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dop251/goja"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
)

// Limits on a value that a script gives.
const (
	maxValueBytes = 64 << 10
	maxValueDepth = 32
)

// Value returns what a script sees of a field's raw or engineering value: a
// number, a boolean, a string, an array of bytes, an enumeration's label (or its
// number, if it has none), or a time in milliseconds since 1970 UTC.
func Value(field *record.Field, of record.Scalar) any {
	switch of.Kind {
	case record.Unsigned:
		return float64(of.Word)
	case record.Signed:
		return float64(int64(of.Word))
	case record.Boolean:
		return of.Word != 0
	case record.String:
		return string(of.Bytes)
	case record.Binary:
		return of.Bytes
	case record.Time:
		return Milliseconds(tai.Time(of.Word))
	case record.Enumerated:
		if label, ok := field.Label(int64(of.Word)); ok {
			return label
		}
		return float64(int64(of.Word))
	default:
		return math.Float64frombits(of.Word)
	}
}

// Milliseconds returns a time as JavaScript counts it.
func Milliseconds(t tai.Time) float64 {
	utc := t.UTC()
	return float64(utc.UnixMilli()) + float64(utc.Nanosecond()%1e6)/1e6
}

func constantValue(text string) any {
	if number, err := strconv.ParseFloat(strings.TrimSpace(text), 64); err == nil {
		return number
	}
	if text == "true" || text == "false" {
		return text == "true"
	}
	return text
}

// toScript copies a value. It never wraps one, so that no Go object is within a script's reach.
func (e engine) toScript(value any) goja.Value {
	switch value := value.(type) {
	case bool, float64, int, string:
		return e.ToValue(value)
	case []byte:
		items := make([]any, len(value))
		for i, b := range value {
			items[i] = b
		}
		return e.NewArray(items...)
	case []any:
		items := make([]any, len(value))
		for i, element := range value {
			items[i] = e.toScript(element)
		}
		return e.NewArray(items...)
	case map[string]any:
		object := e.NewObject()
		for _, key := range slices.Sorted(maps.Keys(value)) {
			_ = object.Set(key, e.toScript(value[key])) // a new object takes any key
		}
		return object
	default:
		return goja.Null()
	}
}

var errValue = errors.New("an output must be a number, a boolean, a string, or an array or an object of those, and at most 64 KiB or 65,536 values")

func fromScript(value goja.Value) (any, error) {
	budget := maxValueBytes
	return export(value, &budget, 0)
}

func export(value goja.Value, budget *int, depth int) (any, error) {
	if object, ok := value.(*goja.Object); ok {
		if _, isFunction := goja.AssertFunction(object); isFunction || depth == maxValueDepth {
			return nil, errValue
		}
		if length := object.Get("length"); length != nil && (object.ClassName() == "Array" || object.Get("BYTES_PER_ELEMENT") != nil) {
			return exportArray(object, length.ToInteger(), budget, depth+1)
		}
		return exportObject(object, budget, depth+1)
	}
	var exported any
	if value != nil {
		exported = value.Export()
	}
	switch exported := exported.(type) {
	case nil, bool, float64:
		return exported, nil
	case int64:
		return float64(exported), nil
	case string:
		if *budget -= len(exported); *budget >= 0 {
			return exported, nil
		}
	}
	return nil, errValue
}

// exportArray gives a []byte if every element is a byte, and otherwise a []any.
func exportArray(array *goja.Object, length int64, budget *int, depth int) (_ any, err error) {
	if length < 0 || length > int64(*budget) {
		return nil, errValue
	}
	*budget -= int(length)
	elements, data := make([]any, length), []byte{}
	for i := range elements {
		if elements[i], err = export(array.Get(strconv.Itoa(i)), budget, depth); err != nil {
			return nil, err
		}
		if n, ok := elements[i].(float64); ok && n >= 0 && n <= math.MaxUint8 && n == math.Trunc(n) {
			data = append(data, byte(n))
		}
	}
	if len(data) == len(elements) {
		return data, nil
	}
	return elements, nil
}

func exportObject(object *goja.Object, budget *int, depth int) (_ any, err error) {
	keys, members := object.Keys(), map[string]any{}
	if *budget -= len(keys); *budget < 0 || len(keys) == 0 {
		return nil, errValue
	}
	for _, key := range keys {
		if members[key], err = export(object.Get(key), budget, depth); err != nil {
			return nil, err
		}
	}
	return members, nil
}
