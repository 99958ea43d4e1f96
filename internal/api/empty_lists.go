package api

import (
	"encoding"
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"sync"
)

// withEmptyLists returns a copy of an answer in which no list or map is nil,
// which JSON would give as null. It changes nothing that the service still holds.
func withEmptyLists(answer any) any {
	fill(reflect.ValueOf(&answer).Elem())
	return answer
}

// fill sets v, and replaces whatever v points to with a copy before it goes on there.
func fill(v reflect.Value) {
	if !mayHoldNil(v.Type()) {
		return
	}
	switch t := v.Type(); v.Kind() {
	case reflect.Struct:
		for i := range t.NumField() {
			if f := t.Field(i); (f.IsExported() || f.Anonymous && f.Type.Kind() == reflect.Struct) && !isLeftOut(f, v.Field(i)) {
				fill(v.Field(i))
			}
		}
	case reflect.Interface:
		if !v.IsNil() {
			v.Set(filled(v.Elem()))
		}
	case reflect.Pointer:
		if !v.IsNil() {
			v.Set(filled(v.Elem()).Addr())
		}
	case reflect.Slice:
		if v.IsNil() || mayHoldNil(t.Elem()) {
			v.Set(reflect.AppendSlice(reflect.MakeSlice(t, 0, v.Len()), v))
			for i := range v.Len() {
				fill(v.Index(i))
			}
		}
	case reflect.Map:
		whole := reflect.MakeMapWithSize(t, v.Len())
		for key, value := range v.Seq2() {
			whole.SetMapIndex(key, filled(value))
		}
		v.Set(whole)
	}
}

func filled(v reflect.Value) reflect.Value {
	duplicate := reflect.New(v.Type()).Elem()
	duplicate.Set(v)
	fill(duplicate)
	return duplicate
}

// verdicts caches mayHoldNil by type, so that a long list of plain items is not walked.
var verdicts sync.Map

func mayHoldNil(t reflect.Type) bool {
	verdict, known := verdicts.Load(t)
	if !known {
		verdict = reachesList(t, map[reflect.Type]bool{})
		verdicts.Store(t, verdict)
	}
	return verdict.(bool)
}

func reachesList(t reflect.Type, seen map[reflect.Type]bool) bool {
	if seen[t] || t.Implements(reflect.TypeFor[json.Marshaler]()) || t.Implements(reflect.TypeFor[encoding.TextMarshaler]()) {
		return false
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Interface, reflect.Slice, reflect.Map:
		return true
	case reflect.Pointer:
		return reachesList(t.Elem(), seen)
	case reflect.Struct:
		return slices.ContainsFunc(slices.Collect(t.Fields()), func(f reflect.StructField) bool { return reachesList(f.Type, seen) })
	default:
		return false
	}
}

func isLeftOut(f reflect.StructField, v reflect.Value) bool {
	tag := f.Tag.Get("json")
	return tag == "-" || strings.Contains(tag, ",omitzero") && v.IsZero()
}
