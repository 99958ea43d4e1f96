package config

import (
	"encoding"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/agnivade/levenshtein"
	"go.yaml.in/yaml/v3"

	"github.com/perigee-ground/perigee/pkg/ccsds/link"
)

// maxMergeDepth stops a mapping that merges itself.
const maxMergeDepth = 16

func isNull(node *yaml.Node) bool { return node.ShortTag() == "!!null" }

// follow resolves an alias. It returns nil once the file has too many values.
func (d *document) follow(node *yaml.Node) *yaml.Node {
	if d.budget--; d.budget < 0 {
		if d.budget == -1 {
			d.problems = []problem{{node.Line, "the file has too many values, with its aliases written out"}}
		}
		return nil
	}
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

// bind fills what target points to from a node, by its yaml tags. The library's
// own decoder cannot do this job: it gives no line for a value, reads 010 as
// eight and rounds 1.5 down. A null leaves the default in place.
func (d *document) bind(node *yaml.Node, path string, target any) {
	if node = d.follow(node); node == nil || isNull(node) {
		return
	}
	value := reflect.ValueOf(target).Elem()
	switch target := target.(type) {
	case *yaml.Node:
		*target = *node
		return
	case *link.RS:
		*target = link.RS{Interleave: 1, DualBasis: true}
	case *time.Duration:
		if text, ok := d.scalar(node, path); ok {
			var err error
			if *target, err = time.ParseDuration(strings.ReplaceAll(text, " ", "")); err != nil {
				d.failf(path, "%.80q is not a time with its unit, such as 500ms or 10s", text)
			}
		}
		return
	case encoding.TextUnmarshaler:
		if text, ok := d.scalar(node, path); ok {
			if err := target.UnmarshalText([]byte(text)); err != nil {
				d.failf(path, "%s", strings.TrimPrefix(err.Error(), keyOf(path)+": "))
			}
		}
		return
	}
	switch value.Kind() {
	case reflect.Pointer:
		value.Set(reflect.New(value.Type().Elem()))
		d.bind(node, path, value.Interface())
	case reflect.Struct:
		d.bindStruct(node, path, value)
	case reflect.Slice:
		d.bindList(node, path, value)
	default:
		if text, ok := d.scalar(node, path); ok {
			d.bindScalar(text, path, value)
		}
	}
}

func (d *document) scalar(node *yaml.Node, path string) (string, bool) {
	if node.Kind != yaml.ScalarNode {
		d.failf(path, "must be a single value, not a list or keys")
	}
	return strings.TrimSpace(node.Value), node.Kind == yaml.ScalarNode
}

func (d *document) bindScalar(text, path string, value reflect.Value) {
	folded := strings.ToLower(text)
	switch {
	case value.Kind() == reflect.Bool:
		value.SetBool(folded == "true" || folded == "yes" || folded == "on")
		if !value.Bool() && folded != "false" && folded != "no" && folded != "off" {
			d.failf(path, "%.80q is not true or false", text)
		}
	case value.Kind() == reflect.Int:
		base := 10
		if digits, ok := strings.CutPrefix(folded, "0x"); ok {
			folded, base = digits, 16
		}
		n, err := strconv.ParseInt(folded, base, 32)
		if err != nil {
			d.failf(path, "%.80q is not a whole number below 2^31", text)
		}
		value.SetInt(n)
	case value.Kind() == reflect.Float64:
		n, err := strconv.ParseFloat(text, 64)
		if err != nil {
			d.failf(path, "%.80q is not a number", text)
		}
		value.SetFloat(n)
	case value.Type() == reflect.TypeFor[string]():
		value.SetString(text)
	default: // one of a set of words
		value.SetString(folded)
	}
}

// bindList takes a single item for a list of one.
func (d *document) bindList(node *yaml.Node, path string, list reflect.Value) {
	items := node.Content
	if node.Kind != yaml.SequenceNode {
		items = []*yaml.Node{node}
	}
	list.Set(reflect.MakeSlice(list.Type(), 0, 0))
	for i, item := range items {
		if d.budget < 0 {
			return
		}
		itemPath := join(path, i)
		d.lines[itemPath] = item.Line
		if isNull(item) {
			d.failf(itemPath, "an item of the list is empty")
		}
		element := reflect.New(list.Type().Elem())
		d.bind(item, itemPath, element.Interface())
		list.Set(reflect.Append(list, element.Elem()))
	}
}

func (d *document) bindStruct(node *yaml.Node, path string, value reflect.Value) {
	fields := map[string]reflect.Value{}
	for _, field := range reflect.VisibleFields(value.Type()) {
		if key, _, _ := strings.Cut(field.Tag.Get("yaml"), ","); key != "" {
			fields[key] = value.FieldByIndex(field.Index)
		}
	}
	d.bindKeys(node, path, fields, 0)
}

// bindKeys binds a mapping's own keys, then those that it merges in with <<.
func (d *document) bindKeys(node *yaml.Node, path string, fields map[string]reflect.Value, depth int) {
	if node.Kind != yaml.MappingNode {
		d.failf(path, "expected keys with values, from: %s", strings.Join(slices.Sorted(maps.Keys(fields)), ", "))
		return
	}
	var merged []*yaml.Node
	for pair := range slices.Chunk(node.Content, 2) {
		if d.follow(pair[0]) == nil {
			return
		}
		key := strings.ToLower(strings.TrimSpace(pair[0].Value))
		field, known := fields[key]
		switch keyPath := join(path, key); {
		case key == "<<" && pair[1].Kind == yaml.SequenceNode:
			merged = append(merged, pair[1].Content...)
		case key == "<<":
			merged = append(merged, pair[1])
		case !known && len(d.problems) <= maxProblems:
			meant, hint := suggest(key, slices.Sorted(maps.Keys(fields)))
			d.report(join(path, meant), pair[0].Line, fmt.Sprintf("unknown key %.80q; %s", pair[0].Value, hint))
		case !known:
		case !d.has(keyPath):
			d.lines[keyPath] = pair[0].Line
			d.bind(pair[1], keyPath, field.Addr().Interface())
		case depth == 0:
			d.report(keyPath, pair[0].Line, fmt.Sprintf("%s: already given on line %d", key, d.lines[keyPath]))
		}
	}
	for _, source := range merged {
		if depth == maxMergeDepth {
			d.failf(path, "<< is nested more than %d deep", maxMergeDepth)
		} else if source = d.follow(source); source != nil {
			d.bindKeys(source, path, fields, depth+1)
		}
	}
}

// suggest returns the key that a misspelt one was meant to be, and a hint.
func suggest(key string, known []string) (meant, hint string) {
	key = key[:min(len(key), 80)]
	distance := func(k string) int { return levenshtein.ComputeDistance(key, k) }
	nearest := slices.MinFunc(known, func(a, b string) int { return distance(a) - distance(b) })
	if distance(nearest) <= min(2, len(key)/2) {
		return nearest, fmt.Sprintf("did you mean %q?", nearest)
	}
	return "?", "the keys here are " + strings.Join(known, ", ")
}
