package fields

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// Initial returns the initial value of a field, or of one element of it, or nil
// if it has none. The parameter's own comes first. If inherited is set, that of
// a member follows, and then that of a type; an outer one wins over an inner.
func (t *Table) Initial(id uint32, indexes []uint32, inherited bool) (*string, error) {
	parameter := t.Leaves[id].Parameter
	of, skip := parameter.Type, id-t.first[parameter]
	var err error
	parse := func(text *string, allowed bool) *yaml.Node {
		if text == nil || !allowed {
			return nil
		}
		node, cause := t.parseInitial(*text, of)
		if cause != nil {
			err = fmt.Errorf("the initial value %.40q of %s: %w", *text, parameter.QualifiedName, cause)
		}
		return node
	}
	given, fallback := parse(parameter.InitialValue, true), (*yaml.Node)(nil)
	for {
		fallback = cmp.Or(fallback, parse(of.InitialValue, inherited))
		switch of.Kind {
		case mdb.ArrayType:
			if len(indexes) < Rank(of) {
				return nil, err
			}
			for i, index := range indexes[:Rank(of)] {
				at := int64(index)
				if i < len(of.Dimensions) {
					at -= of.Dimensions[i].StartingIndex.Fixed
				}
				given, fallback = element(given, at), element(fallback, at)
			}
			of, indexes = of.ElementType, indexes[Rank(of):]
		case mdb.AggregateType:
			members := of.Members
			for skip >= t.Count(members[0].Type) {
				skip, members = skip-t.Count(members[0].Type), members[1:]
			}
			of = members[0].Type
			given = cmp.Or(member(given, members[0].Name), parse(members[0].InitialValue, inherited))
			fallback = member(fallback, members[0].Name)
		default:
			if node := cmp.Or(given, fallback); node != nil && err == nil {
				return &node.Value, nil
			}
			return nil, err
		}
	}
}

// parseInitial reads the JSON of an array or an aggregate as YAML, which also
// takes the unquoted names and labels that some tools write.
func (t *Table) parseInitial(text string, of *mdb.DataType) (*yaml.Node, error) {
	want := yaml.MappingNode
	switch of.Kind {
	case mdb.AggregateType:
	case mdb.ArrayType:
		want = yaml.SequenceNode
	case mdb.StringType:
		return &yaml.Node{Value: Unescape(text)}, nil
	default:
		return &yaml.Node{Value: text}, nil
	}
	node := t.initials[text]
	if node == nil {
		node = &yaml.Node{}
		if err := yaml.Unmarshal([]byte(text), node); err != nil {
			return nil, fmt.Errorf("it is not JSON: %w", err)
		}
		t.initials[text] = node
	}
	if len(node.Content) != 1 || node.Content[0].Kind != want {
		return nil, fmt.Errorf("it is not JSON for the %s %s", strings.ToLower(string(of.Kind)), of.Name)
	}
	return node.Content[0], nil
}

// Unescape reads C's escapes. Text that has a faulty one is taken as it is.
func Unescape(text string) string {
	var plain []rune
	for rest := text; rest != ""; {
		quote := byte(0)
		if strings.HasPrefix(rest, `\"`) || strings.HasPrefix(rest, `\'`) {
			quote = rest[1]
		}
		character, _, tail, err := strconv.UnquoteChar(rest, quote)
		if err != nil {
			return text
		}
		plain, rest = append(plain, character), tail
	}
	return string(plain)
}

func element(list *yaml.Node, at int64) *yaml.Node {
	if list == nil || list.Kind != yaml.SequenceNode || at < 0 || at >= int64(len(list.Content)) {
		return nil
	}
	return list.Content[at]
}

func member(object *yaml.Node, name string) *yaml.Node {
	for i := 0; object != nil && object.Kind == yaml.MappingNode && i+1 < len(object.Content); i += 2 {
		if object.Content[i].Value == name {
			return object.Content[i+1]
		}
	}
	return nil
}
