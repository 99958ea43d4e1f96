package record

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/suggest"
)

// ErrUnknownParameter is wrapped by the error for a name that selects nothing.
var ErrUnknownParameter = errors.New("unknown parameter")

// Selection picks the samples of one field whose array indexes start with Indexes.
type Selection struct {
	ID      uint32
	Indexes []uint32
}

// Covers reports whether a sample of the field with these indexes is selected.
func (s Selection) Covers(indexes []uint32) bool {
	return len(indexes) >= len(s.Indexes) && slices.Equal(indexes[:len(s.Indexes)], s.Indexes)
}

// Find is Select for a name that must pick one field.
func (d *Dictionary) Find(name string) (Selection, error) {
	found, err := d.Select(name)
	if err != nil {
		return Selection{}, err
	}
	if len(found) > 1 {
		return Selection{}, fmt.Errorf("%q has %d parts; name one, such as %s", name, len(found), d.Fields[found[0].ID].Name)
	}
	return found[0], nil
}

// Select resolves a qualified name, or any ending of one that is unambiguous.
// It may name a member (a.b or a/b), an element (a[2]), or a whole aggregate
// or array. Failing that, it may be an alias, and then * and ? in it are wildcards.
func (d *Dictionary) Select(name string) ([]Selection, error) {
	d.indexOnce.Do(d.buildIndex)
	for spelling := name; ; {
		if found := d.named(spelling); len(found) > 0 {
			return found, d.checkUnambiguous(name, found)
		}
		system, leaf := splitName(spelling)
		if len(system) <= 1 {
			break
		}
		spelling = strings.TrimSuffix(system, "/") + "." + leaf
	}
	if found := d.aliased(name); len(found) > 0 {
		return found, d.checkUnambiguous(name, found)
	}
	if found := d.matching(name); len(found) > 0 {
		return found, nil
	}
	_, leaf := splitName(name)
	return nil, fmt.Errorf("%w %q%s", ErrUnknownParameter, name, suggest.Hint(leaf, d.leaves))
}

func (d *Dictionary) buildIndex() {
	d.byStem = make(map[string][]uint32, len(d.Fields))
	for id := range d.Fields {
		_, leaf := splitName(d.Fields[id].Name)
		d.byStem[stem(leaf)] = append(d.byStem[stem(leaf)], uint32(id))
	}
}

func (d *Dictionary) leaves(yield func(string) bool) {
	for id := range d.Fields {
		if _, leaf := splitName(d.Fields[id].Name); !yield(strings.TrimSuffix(leaf, "[]")) {
			return
		}
	}
}

// named returns the fields that have exactly this name or, if there are none,
// those that are parts of it.
func (d *Dictionary) named(name string) []Selection {
	system, leaf := splitName(name)
	var whole, parts []Selection
	for _, id := range d.byStem[stem(leaf)] {
		fieldSystem, fieldLeaf := splitName(d.Fields[id].Name)
		if fieldSystem != system && system != "" && !strings.HasSuffix(fieldSystem, "/"+system) {
			continue
		}
		indexes, rest, ok := matchLeaf(fieldLeaf, leaf)
		switch {
		case ok && rest == "":
			whole = append(whole, Selection{id, indexes})
		case ok && (rest[0] == '.' || strings.HasPrefix(rest, "[]")):
			parts = append(parts, Selection{id, indexes})
		}
	}
	if len(whole) > 0 {
		return whole
	}
	return parts
}

// matchLeaf reads name as the start of field, in which "[]" takes an index.
func matchLeaf(field, name string) (indexes []uint32, rest string, ok bool) {
	for {
		if rest, ok = strings.CutPrefix(field, name); ok {
			return indexes, rest, true
		}
		before, after, isArray := strings.Cut(field, "[]")
		inside, sameStart := strings.CutPrefix(name, before+"[")
		digits, tail, closed := strings.Cut(inside, "]")
		index, err := strconv.ParseUint(digits, 10, 32)
		if !isArray || !sameStart || !closed || err != nil {
			return nil, "", false
		}
		indexes, field, name = append(indexes, uint32(index)), after, tail
	}
}

// aliased returns the fields that have an alias, written alone or as namespace:alias.
func (d *Dictionary) aliased(name string) (found []Selection) {
	for id := range d.Fields {
		if details := d.Fields[id].Details; details != nil && slices.ContainsFunc(details.Aliases, func(alias Named) bool {
			return alias.Value == name || alias.Name+":"+alias.Value == name
		}) {
			found = append(found, Selection{ID: uint32(id)})
		}
	}
	return found
}

func (d *Dictionary) checkUnambiguous(name string, found []Selection) error {
	first := d.Fields[found[0].ID].Name
	firstSystem, _ := splitName(first)
	for _, other := range found[1:] {
		if system, _ := splitName(d.Fields[other.ID].Name); system != firstSystem {
			return fmt.Errorf("%q is ambiguous: it could be %s or %s", name, first, d.Fields[other.ID].Name)
		}
	}
	return nil
}

func (d *Dictionary) matching(pattern string) []Selection {
	if !strings.ContainsAny(pattern, "*?") {
		return nil
	}
	expression, err := regexp.Compile("(^|/)" + strings.NewReplacer(`\*`, ".*", `\?`, ".").Replace(regexp.QuoteMeta(pattern)) + `(\[\])*$`)
	if err != nil {
		return nil // not UTF-8, so no field's name
	}
	var found []Selection
	for id := range d.Fields {
		if expression.MatchString(d.Fields[id].Name) {
			found = append(found, Selection{ID: uint32(id)})
		}
	}
	return found
}

// splitName splits after the last slash.
func splitName(name string) (system, leaf string) {
	at := strings.LastIndexByte(name, '/') + 1
	return name[:at], name[at:]
}

func stem(leaf string) string {
	if at := strings.IndexAny(leaf, ".["); at >= 0 {
		return leaf[:at]
	}
	return leaf
}
