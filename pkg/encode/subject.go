package encode

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/fields"
	"github.com/perigee-ground/perigee/pkg/internal/suggest"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// A subject is an argument or a parameter, or a part of one, with the places
// that its value may come from, the strongest first.
type subject struct {
	name      string // a parameter's is qualified
	root      string // the name of the whole
	of        *mdb.DataType
	parameter bool

	stated  *node
	origin  Origin // of stated
	initial *node  // the argument's or a member's
	typed   *node  // a type's
}

// chosen returns the value that wins, or nil.
func (s *subject) chosen() (*node, Origin) {
	if s.stated != nil {
		return s.stated, s.origin
	}
	return cmp.Or(s.initial, s.typed), Default
}

func (s subject) element(of *mdb.DataType, index, first int) subject {
	s.name, s.of = s.name+"["+strconv.Itoa(index)+"]", of
	s.stated, s.initial, s.typed = s.stated.item(index-first), s.initial.item(index-first), s.typed.item(index-first)
	return s
}

func (s subject) member(m *mdb.Member) subject {
	s.name, s.of = s.name+"."+m.Name, m.Type
	s.stated, s.typed = s.stated.member(m.Name), cmp.Or(s.typed.member(m.Name), initialNode(m.Type.InitialValue, m.Type))
	s.initial = cmp.Or(s.initial.member(m.Name), initialNode(m.InitialValue, m.Type))
	return s
}

// index is element for one of an array's dimensions. The type changes after the last.
func (s subject) index(dimension, index, first int) subject {
	if dimension < fields.Rank(s.of)-1 {
		return s.element(s.of, index, first)
	}
	s = s.element(s.of.ElementType, index, first)
	s.typed = cmp.Or(s.typed, initialNode(s.of.InitialValue, s.of))
	return s
}

// follow returns the part that a path names.
func (s subject) follow(path []mdb.PathStep) (subject, error) {
	dimension := 0
	for _, step := range path {
		if step.Member != "" {
			m, err := findMember(s.of, step.Member)
			if err != nil {
				return s, fmt.Errorf("%s: %w", s.name, err)
			}
			s = s.member(m)
			continue
		}
		if s.of.Kind != mdb.ArrayType {
			return s, fmt.Errorf("%s is not an array", s.name)
		}
		rank := fields.Rank(s.of)
		s, dimension = s.index(dimension, step.Index, firstIndex(s.of, dimension)), (dimension+1)%rank
	}
	return s, nil
}

func firstIndex(array *mdb.DataType, dimension int) int {
	if dimension < len(array.Dimensions) {
		return int(array.Dimensions[dimension].StartingIndex.Fixed)
	}
	return 0
}

func findMember(of *mdb.DataType, name string) (*mdb.Member, error) {
	var names []string
	for _, m := range of.Members {
		if m.Name == name {
			return m, nil
		}
		names = append(names, m.Name)
	}
	if of.Kind != mdb.AggregateType {
		return nil, errors.New("it has no members")
	}
	return nil, fmt.Errorf("it has no member %.40q, only %s%s", name, list(names), suggest.Hint(name, slices.Values(names)))
}

func isComposite(of *mdb.DataType) bool {
	return of.Kind == mdb.ArrayType || of.Kind == mdb.AggregateType
}

func parseNode(text string, of *mdb.DataType) (*node, error) {
	if isComposite(of) {
		return parseComposite(text)
	}
	return &node{text: text}, nil
}

// initialNode leaves a faulty array or aggregate as text, to be refused if it is used.
func initialNode(text *string, of *mdb.DataType) *node {
	if text == nil {
		return nil
	} else if of.Kind == mdb.StringType {
		return &node{text: fields.Unescape(*text)}
	}
	if n, err := parseNode(*text, of); err == nil {
		return n
	}
	return &node{text: *text}
}

// state stores text in the part of a value that a path such as .b[2] names.
func state(at **node, of *mdb.DataType, dimension int, path, text string) (err error) {
	switch {
	case path == "" && *at == nil:
		*at, err = parseNode(text, of)
		return err
	case path == "", *at != nil && !(*at).sparse:
		return errors.New("it is given twice")
	case *at == nil:
		*at = &node{sparse: true, isList: of.Kind == mdb.ArrayType}
	}
	n := *at
	if path[0] == '.' {
		end := 1 + strings.IndexAny(path[1:]+".", ".[")
		m, err := findMember(of, path[1:end])
		if err != nil {
			return err
		}
		if n.members == nil {
			n.members = map[string]*node{}
		}
		member := n.members[m.Name]
		err = state(&member, m.Type, 0, path[end:], text)
		n.members[m.Name] = member
		return err
	}
	digits, rest, closed := strings.Cut(path[1:], "]")
	index, err := strconv.Atoi(digits)
	if index -= firstIndex(of, dimension); err != nil || !closed || path[0] != '[' || !n.isList || index < 0 || index >= maxSteps {
		return fmt.Errorf("it has no element %.40q", path)
	}
	n.items = append(n.items, make([]*node, max(0, index+1-len(n.items)))...)
	if dimension++; dimension == fields.Rank(of) {
		of, dimension = of.ElementType, 0
	}
	return state(&n.items[index], of, dimension, rest, text)
}

// list writes names for a message, and counts those past the first few dozen.
func list(names []string) string {
	const shown = 40
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
	}
	return strings.Join(names, ", ")
}
