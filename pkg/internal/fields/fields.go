// Package fields numbers the scalars of a database: each parameter, each
// member of an aggregate, and the elements of each array as one. The numbers
// are the field ids of package record, and follow the order of definition.
package fields

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// Limits that keep a few lines of nested types from filling the memory.
const (
	MaxFields = 1 << 20
	MaxDepth  = 32
)

// Leaf is the origin of one field.
type Leaf struct {
	Name       string
	Dimensions int
	Parameter  *mdb.Parameter
	Member     *mdb.Member // the innermost; nil outside an aggregate
	Type       *mdb.DataType
}

// Table holds the fields of all parameters that are not disabled.
type Table struct {
	Leaves []Leaf
	// Refused lists the parameters that are past the limits, and have no fields.
	Refused []*mdb.Parameter

	first    map[*mdb.Parameter]uint32
	shapes   map[*mdb.DataType]shape
	initials map[string]*yaml.Node
}

type shape struct{ fields, depth int }

// New numbers the fields of a database.
func New(db *mdb.Database) *Table {
	t := &Table{
		Leaves:   make([]Leaf, 0, len(db.Parameters)),
		first:    make(map[*mdb.Parameter]uint32, len(db.Parameters)),
		shapes:   map[*mdb.DataType]shape{},
		initials: map[string]*yaml.Node{},
	}
	for _, parameter := range db.Parameters {
		if parameter.Disabled || parameter.Type == nil {
			continue
		}
		if s := t.shape(parameter.Type); s.depth > MaxDepth || len(t.Leaves)+s.fields > MaxFields {
			t.Refused = append(t.Refused, parameter)
			continue
		}
		t.first[parameter] = uint32(len(t.Leaves))
		t.add(Leaf{Name: parameter.QualifiedName, Parameter: parameter, Type: parameter.Type})
	}
	return t
}

func (t *Table) add(leaf Leaf) {
	switch of := leaf.Type; {
	case t.Count(of) == 0:
	case of.Kind == mdb.AggregateType:
		for _, member := range of.Members {
			t.add(Leaf{leaf.Name + "." + member.Name, leaf.Dimensions, leaf.Parameter, member, member.Type})
		}
	case of.Kind == mdb.ArrayType:
		leaf.Name += strings.Repeat("[]", Rank(of))
		leaf.Dimensions += Rank(of)
		leaf.Type = of.ElementType
		t.add(leaf)
	default:
		t.Leaves = append(t.Leaves, leaf)
	}
}

func (t *Table) shape(of *mdb.DataType) shape {
	if of.Kind != mdb.AggregateType && of.Kind != mdb.ArrayType {
		return shape{fields: 1}
	}
	s, known := t.shapes[of]
	if known {
		return s
	}
	if of.Kind == mdb.ArrayType {
		s = t.shape(of.ElementType)
		s.depth += min(Rank(of), MaxDepth+1)
	}
	for _, member := range of.Members {
		inner := t.shape(member.Type)
		s = shape{min(s.fields+inner.fields, MaxFields+1), max(s.depth, inner.depth+1)}
	}
	t.shapes[of] = s
	return s
}

// Rank returns the number of indexes that an array type takes.
func Rank(array *mdb.DataType) int {
	if len(array.Dimensions) > 0 {
		return len(array.Dimensions)
	}
	return max(array.NumberOfDimensions, 1)
}

// Count returns how many fields a value of a type has. Their ids are consecutive.
func (t *Table) Count(of *mdb.DataType) uint32 { return uint32(t.shape(of).fields) }

// First returns the id of a parameter's first field.
func (t *Table) First(parameter *mdb.Parameter) (uint32, error) {
	id, ok := t.first[parameter]
	if !ok {
		return 0, errors.New("it leans on a parameter that is disabled")
	}
	return id, nil
}

// Resolve returns the field and the array indexes that a reference names.
func (t *Table) Resolve(ref *mdb.ParameterInstanceRef) (id uint32, indexes []uint32, err error) {
	if id, err = t.First(ref.Parameter); err != nil {
		return 0, nil, err
	}
	of, path := ref.Parameter.Type, ref.Path
	for of.Kind == mdb.ArrayType || of.Kind == mdb.AggregateType {
		if of.Kind == mdb.ArrayType && len(path) >= Rank(of) {
			for _, step := range path[:Rank(of)] {
				indexes = append(indexes, uint32(step.Index))
			}
			of, path = of.ElementType, path[Rank(of):]
			continue
		}
		at := slices.IndexFunc(of.Members, func(m *mdb.Member) bool { return len(path) > 0 && m.Name == path[0].Member })
		if at < 0 {
			return 0, nil, fmt.Errorf("%s is an array or an aggregate, where one value is needed", ref.Parameter.QualifiedName)
		}
		for _, earlier := range of.Members[:at] {
			id += t.Count(earlier.Type)
		}
		of, path = of.Members[at].Type, path[1:]
	}
	return id, indexes, nil
}
