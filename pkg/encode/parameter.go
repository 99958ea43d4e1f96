package encode

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/fields"
	"github.com/perigee-ground/perigee/pkg/internal/suggest"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// ResolveParameters returns engineering values of parameters by the names that
// Context.Parameter is asked for. It takes a qualified name or an unambiguous
// end of one, which may go on in members and indexes, and refuses any other.
func (s *Set) ResolveParameters(values []Value) (map[string]string, error) {
	stated, texts := map[*mdb.Parameter]*node{}, map[string]string{}
	for _, v := range values {
		p, path, err := s.findParameter(v.Name)
		if err != nil {
			return nil, err
		}
		n := stated[p]
		if err := state(&n, p.Type, 0, path, v.Text); err != nil {
			return nil, fmt.Errorf("%.80s: %w", v.Name, err)
		}
		stated[p] = n
	}
	for _, p := range s.parameters {
		if err := flatten(texts, p.QualifiedName, stated[p], p.Type, 0); err != nil {
			return nil, err
		}
	}
	return texts, nil
}

func (s *Set) findParameter(name string) (p *mdb.Parameter, path string, err error) {
	for end := len(name); end > 0; end = strings.LastIndexAny(name[:end], ".[") {
		var found []string
		for _, candidate := range s.parameters {
			if qualified := candidate.QualifiedName; qualified == name[:end] || strings.HasSuffix(qualified, "/"+name[:end]) {
				p, found = candidate, append(found, qualified)
			}
		}
		switch {
		case len(found) > 1:
			return nil, "", fmt.Errorf("%s could mean any of %s", name[:end], list(found))
		case p != nil && p.Disabled:
			return nil, "", fmt.Errorf("a fault in the database has disabled %s (%s)", p.QualifiedName, p.Source)
		case p != nil:
			return p, name[end:], nil
		}
	}
	names := make([]string, len(s.parameters))
	for i, p := range s.parameters {
		names[i] = p.Name
	}
	return nil, "", fmt.Errorf("there is no parameter %.80q%s", name, suggest.Hint(name[strings.LastIndex(name, "/")+1:], slices.Values(names)))
}

// flatten stores each scalar of a value under its name.
func flatten(into map[string]string, name string, n *node, of *mdb.DataType, dimension int) error {
	switch {
	case n == nil:
		return nil
	case n.isList != (of.Kind == mdb.ArrayType), n.isText() == isComposite(of):
		return fmt.Errorf("%s: its value does not have the shape of the type %s", name, of.Name)
	case n.isText():
		into[name] = n.text
	}
	for member, part := range n.members {
		m, err := findMember(of, member)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		} else if err := flatten(into, name+"."+member, part, m.Type, 0); err != nil {
			return err
		}
	}
	for i, part := range n.items {
		element, next := of, dimension+1
		if next == fields.Rank(of) {
			element, next = of.ElementType, 0
		}
		if err := flatten(into, name+"["+strconv.Itoa(firstIndex(of, dimension)+i)+"]", part, element, next); err != nil {
			return err
		}
	}
	return nil
}

// accountForFields tells of each value that neither the user nor the command's
// definition chose, and refuses a field that was kept for a check that never came.
func (r *run) accountForFields(packet *Packet) error {
	for _, f := range r.fields {
		_, kept := r.command.computed[f.key]
		switch inHeader := packet.SpacePacket && f.Bit < headerBits; {
		case inHeader && kept && f.Bit == secondaryAt && !r.decoding:
			r.notef("the parameter %s has no value, and is sent as 0: no secondary header", f.Name)
		case inHeader:
		case kept && f.Origin == Computed && !f.filled:
			return fmt.Errorf("%s is kept for a check value, and no check of this command fills it in", f.Name)
		case f.Origin == Parameter && !r.decoding:
			source := "initial"
			if _, ok := r.ask(f.key, true); ok {
				source = "current"
			} else if _, ok := r.ask(f.key, false); ok {
				source = "current"
			}
			r.notef("the parameter %s is sent with its %s value, %s", f.Name, source, f.Value)
		}
	}
	return nil
}
