package meaning

import (
	"encoding/hex"
	"fmt"
	"iter"
	"reflect"
	"slices"
	"strings"
	"unicode"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// unordered names the model's lists whose order means nothing.
var unordered = map[string]bool{
	"Ranges": true, "Conditions": true, "ChangeConditions": true, "Inputs": true, "Constants": true, "Outputs": true, "RatesInStream": true,
	"OnParameterUpdate": true, "OnContainerUpdate": true, "OnPeriodicRate": true, "Messages": true, "Containers": true,
}

// definitionOf returns the Definition that a pointer's target embeds, or nil.
func definitionOf(v reflect.Value) *mdb.Definition {
	if v.Kind() != reflect.Pointer || v.IsNil() || v.Elem().Kind() != reflect.Struct || v.Elem().NumField() == 0 {
		return nil
	}
	first := v.Elem().Field(0)
	if first.Type() != reflect.TypeFor[mdb.Definition]() {
		return nil
	}
	return first.Addr().Interface().(*mdb.Definition)
}

// meaningful lists a struct's fields that are set, apart from names, places and descriptions.
func meaningful(v reflect.Value) iter.Seq2[reflect.StructField, reflect.Value] {
	return func(yield func(reflect.StructField, reflect.Value) bool) {
		for i := range v.NumField() {
			value := v.Field(i)
			if value.IsZero() || !value.CanInterface() {
				continue
			}
			switch value.Type() {
			case reflect.TypeFor[mdb.Source](), reflect.TypeFor[mdb.Description](), reflect.TypeFor[mdb.Definition]():
				continue
			}
			if !yield(v.Type().Field(i), value) {
				return
			}
		}
	}
}

// fieldsOf gives the name and the value, in words, of each meaningful field.
func fieldsOf(v reflect.Value, except ...string) iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		for field, value := range meaningful(v) {
			if slices.Contains(except, field.Name) {
				continue
			}
			var words string
			switch {
			case value.Kind() == reflect.Slice && unordered[field.Name]:
				words = strings.Join(slices.Sorted(slices.Values(elements(value))), "; ")
			case field.Name == "Text" && value.Kind() == reflect.String:
				words = script(value.String())
			default:
				words = text(value.Interface())
			}
			if words != "" && !yield(spaced(field.Name), words) {
				return
			}
		}
	}
}

// generic puts into words a value that has no wording of its own.
func generic(v reflect.Value) string {
	switch v.Kind() {
	case reflect.Pointer:
		if d := definitionOf(v); d != nil && d.QualifiedName != "" {
			return d.QualifiedName
		}
		return text(v.Elem().Interface())
	case reflect.Struct:
		return "{" + inline(v) + "}"
	case reflect.Slice:
		if v.Type().Elem().Kind() == reflect.Uint8 {
			return hex.EncodeToString(v.Bytes())
		}
		return strings.Join(elements(v), "; ")
	default:
		return fmt.Sprint(v.Interface())
	}
}

func inline(v reflect.Value, except ...string) string {
	var parts []string
	for name, value := range fieldsOf(v, except...) {
		parts = append(parts, name+": "+value)
	}
	return strings.Join(parts, ", ")
}

// others puts into words the fields of a struct that have no wording of their own.
func others(pointer any, except ...string) string {
	return inline(reflect.ValueOf(pointer).Elem(), except...)
}

func elements(list reflect.Value) []string {
	texts := make([]string, list.Len())
	for i := range texts {
		texts[i] = text(list.Index(i).Interface())
	}
	return texts
}

func sortedByText[T any](list []T) []T {
	return slices.SortedFunc(slices.Values(list), func(a, b T) int { return strings.Compare(text(a), text(b)) })
}

// spaced turns SizeInBits into "size in bits".
func spaced(name string) string {
	var out strings.Builder
	for i, r := range name {
		if i > 0 && unicode.IsUpper(r) && unicode.IsLower(rune(name[i-1])) {
			out.WriteByte(' ')
		}
		out.WriteRune(unicode.ToLower(r))
	}
	return out.String()
}

// script drops the indentation and the empty lines of an algorithm's text.
func script(source string) string {
	var lines []string
	for line := range strings.Lines(source) {
		if line = strings.TrimSpace(line); line != "" {
			lines = append(lines, line)
		}
	}
	return strings.Join(lines, "\n")
}

// References calls visit for each parameter that a part of the model reads. It
// does not go on into the named definitions that the part refers to.
func References(part any, visit func(*mdb.ParameterInstanceRef)) {
	v := reflect.ValueOf(part)
	if definitionOf(v) != nil {
		v = v.Elem()
	}
	references(v, visit)
}

func references(v reflect.Value, visit func(*mdb.ParameterInstanceRef)) {
	switch v.Kind() {
	case reflect.Pointer:
		if v.IsNil() {
			return
		}
		if ref, ok := v.Interface().(*mdb.ParameterInstanceRef); ok {
			visit(ref)
		} else if d := definitionOf(v); d == nil || d.QualifiedName == "" {
			references(v.Elem(), visit)
		}
	case reflect.Struct:
		for _, value := range meaningful(v) {
			references(value, visit)
		}
	case reflect.Slice:
		for i := range v.Len() {
			references(v.Index(i), visit)
		}
	}
}
