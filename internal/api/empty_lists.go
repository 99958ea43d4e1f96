package api

import (
	"encoding"
	"encoding/json"
	"reflect"
	"strings"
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

func mayHoldNil(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Struct, reflect.Interface, reflect.Pointer, reflect.Slice, reflect.Map:
		return !t.Implements(reflect.TypeFor[json.Marshaler]()) && !t.Implements(reflect.TypeFor[encoding.TextMarshaler]())
	default:
		return false
	}
}

func isLeftOut(f reflect.StructField, v reflect.Value) bool {
	if f.Type.Kind() == reflect.String {
		return false // the usual case, which saves reading the tag
	}
	tag := f.Tag.Get("json")
	return tag == "-" || strings.Contains(tag, ",omitzero") && v.IsZero()
}
