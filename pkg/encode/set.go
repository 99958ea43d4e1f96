package encode

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/perigee-ground/perigee/pkg/internal/suggest"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// Set holds the commands of a database. Goroutines may share it.
type Set struct {
	options    Options
	parameters []*mdb.Parameter
	commands   []*Command
	byName     map[string][]*Command // by short name
	byAlias    map[string][]*Command
	abstract   map[string]bool // by short and qualified name
	problems   mdb.Problems
	scalars    sync.Map // *mdb.DataType to *scalar
}

// Compile prepares the commands of a database. It fails only for bad options.
func Compile(db *mdb.Database, options Options) (*Set, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	s := &Set{options: options, parameters: db.Parameters, byName: map[string][]*Command{}, byAlias: map[string][]*Command{}, abstract: map[string]bool{}}
	k, compiled := &compiler{s, map[*mdb.DataType]error{}}, map[*mdb.MetaCommand]*Command{}
	for _, from := range db.Commands {
		if from.Abstract {
			s.abstract[from.Name], s.abstract[from.QualifiedName] = true, true
		} else {
			compiled[from] = k.command(from)
			s.add(compiled[from])
		}
	}
	for _, from := range db.BlockCommands {
		s.add(k.block(from, compiled))
	}
	return s, nil
}

func (s *Set) add(c *Command) {
	s.commands = append(s.commands, c)
	s.byName[c.Definition.Name] = append(s.byName[c.Definition.Name], c)
	for _, alias := range c.Definition.Aliases {
		if !slices.Contains(s.byAlias[alias.Alias], c) {
			s.byAlias[alias.Alias] = append(s.byAlias[alias.Alias], c)
		}
	}
}

// Problems returns what Compile found.
func (s *Set) Problems() mdb.Problems { return s.problems }

// Commands returns the commands that are not abstract, in the order of their definition, and then the blocks.
func (s *Set) Commands() []*Command { return s.commands }

// Find returns the command that has a qualified name, an unambiguous end of one, or an alias.
// It refuses one that is abstract or has a Fault.
func (s *Set) Find(name string) (*Command, error) {
	found := s.named(name)
	switch {
	case len(found) == 1 && found[0].Fault != nil:
		return nil, found[0].unusable()
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		names := make([]string, len(found))
		for i, c := range found {
			names[i] = c.Definition.QualifiedName
		}
		return nil, fmt.Errorf("%s could mean any of %s", name, list(names))
	case s.abstract[name]:
		return nil, fmt.Errorf("%s is abstract; only the commands that inherit from it can be sent", name)
	}
	short := name[strings.LastIndex(name, "/")+1:]
	hint := suggest.Hint(short, slices.Values(slices.Sorted(maps.Keys(s.byName))))
	if same := s.byName[short]; len(same) > 0 {
		hint = fmt.Sprintf("; did you mean %q?", same[0].Definition.QualifiedName)
	}
	return nil, fmt.Errorf("there is no command %.80q%s", name, hint)
}

func (s *Set) named(name string) (found []*Command) {
	for _, c := range s.byName[name[strings.LastIndex(name, "/")+1:]] {
		if qualified := c.Definition.QualifiedName; qualified == name || strings.HasSuffix(qualified, "/"+name) {
			found = append(found, c)
		}
	}
	if len(found) == 0 {
		return s.byAlias[name]
	}
	return found
}
